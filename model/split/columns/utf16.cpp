// UTF-16 as UTF-8, so that the other splits see their separators and digits. Each 16-bit unit is coded on its own,
// surrogates too, which makes it exact on any bytes.
#include <array>
#include <string>

#include "model/split/split.hpp"

namespace kbzip {
namespace {

enum Flags : u8 { kBigEndian = 1, kLeadingByte = 2 };

u16 in_order(u16 unit, u8 flags) { return (flags & kBigEndian) != 0 ? __builtin_bswap16(unit) : unit; }

/// The parameters hold the flags, then the bytes at either end that are no part of a unit.
Parts to_utf8(View data, u8 flags) {
  if (data.empty()) flags = 0;
  const size_t lead = (flags & kLeadingByte) != 0 ? 1 : 0;
  Parts parts;
  parts.parameters.push_back(flags);
  parts.parameters.append(data.first(lead));
  parts.parameters.append(data.last((data.size() - lead) % 2));
  Bytes& text = parts.streams.emplace_back(data.size() / 2 * 3);
  u8* out = text.data();
  for (size_t i = lead; i + 2 <= data.size(); i += 2) {
    const unsigned unit = in_order(load<u16>(&data[i]), flags);
    if (unit < 0x80) {
      *out++ = unit;
      continue;
    }
    if (unit >= 0x800) *out++ = 0xE0U | unit >> 12U;
    *out++ = (unit >= 0x800 ? 0x80U : 0xC0U) | (unit >> 6U & 0x3FU);
    *out++ = 0x80U | (unit & 0x3FU);
  }
  text.resize(out - text.data());
  return parts;
}

size_t count_spaces(View probe, u8 flags) {
  const Parts parts = to_utf8(probe, flags);
  return std::count_if(parts.streams[0].begin(), parts.streams[0].end(),
                       [](u8 byte) { return byte == ' ' || byte == '\n'; });
}

Parts from_little_endian(View data) { return to_utf8(data, 0); }

std::vector<Transform> propose(const Sample& sample) {
  // In most scripts the high bytes of text take two values: 0, and the script's own.
  const View probe = slice(sample.bytes, sample.bytes.size() / 4 * 2, 4 * kKiB);
  std::array<std::array<size_t, 256>, 2> counts{};
  for (size_t i = 0; i < probe.size(); ++i) ++counts[i % 2][probe[i]];
  for (const unsigned high : {1U, 0U}) {
    const auto& highs = counts[high];
    const auto& lows = counts[1 - high];
    const bool narrow = (highs[0] + *std::max_element(highs.begin() + 1, highs.end())) * 3 > probe.size();
    const bool spaced = (lows[' '] + lows['\n'] + lows[','] + lows[';'] + lows['\t'] + lows['|']) * 64 > probe.size();
    if (!narrow || !spaced || lows[0] * 32 > probe.size() || highs[0] * 16 < probe.size()) continue;
    const u8 aligned = high == 1 ? 0 : kBigEndian;
    // Little-endian text at an odd offset looks big-endian, but read that way it puts its spaces and digits
    // into the script's block.
    const u8 shifted = (aligned ^ kBigEndian) | kLeadingByte;
    const u8 flags = count_spaces(probe, shifted) > count_spaces(probe, aligned) + 1 ? shifted : aligned;
    return {Transform([flags](View data) { return to_utf8(data, flags); })};
  }
  if (sample.forced) return {Transform(from_little_endian)};
  return {};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, 1);
  ByteReader settings(parameters);
  const u8 flags = settings.byte();
  require(flags <= (kBigEndian | kLeadingByte), "a UTF-16 split has unknown flags");
  if ((flags & kLeadingByte) != 0) out.put(settings.byte());
  ByteReader in(streams[0]);
  while (out.room() >= 2) {
    unsigned unit = in.byte();
    if (unit >= 0x80) {
      unit = unit >= 0xE0 ? (unit & 0x0FU) << 6U | (in.byte() & 0x3FU) : unit & 0x1FU;
      unit = unit << 6U | (in.byte() & 0x3FU);
    }
    store(out.claim(2), in_order(unit, flags));
  }
  out.put(settings.rest());
}

}  // namespace

Split utf16_split() {
  return {.use = Use::kPrefilter,
          .takes = {Kind::kUnknown, Kind::kArray},
          .makes = {Kind::kUnknown},
          .propose = propose,
          .undo = undo,
          .explain = [](View) { return std::string("UTF-16 text"); }};
}

}  // namespace kbzip

#include "model/split/jpeg/outline.hpp"

namespace kbzip::jpeg {
namespace {

enum Flags : u8 { kIsStrong = 1, kPadsWithZeros = 2, kHasFills = 4 };
// Even a blank picture takes two bits a block. This bounds the time that a false header can take.
constexpr size_t kMostBlocksPerByte = 8;

void write_state(Bytes& out, const ScanState& state, const ScanHeader& scan) {
  put_varint(out, 8 * state.empty_run + state.first_bit);
  for (size_t part = 0; part < scan.parts.size() && scan.first == 0; ++part)
    put_varint(out, zigzag<u32>(state.previous_dc[part]));
  put_varint(out, state.run_breaks.size());
  u32 before = 0;
  for (const u32 block : state.run_breaks) put_varint(out, block - std::exchange(before, block));
}

ScanState read_state(ByteReader& in, const ScanHeader& scan) {
  constexpr u32 kLongestRun = 32767;
  const u32 code = in.varint(8 * kLongestRun + 7);
  ScanState state{code % 8, code / 8, {}, {}};
  for (size_t part = 0; part < scan.parts.size() && scan.first == 0; ++part)
    state.previous_dc[part] = static_cast<i32>(unzigzag<u32>(in.varint(UINT16_MAX)));
  state.run_breaks.resize(in.varint(in.rest().size()));
  u32 before = 0;
  for (u32& block : state.run_breaks) {
    before += in.varint(UINT32_MAX);
    block = before;
  }
  return state;
}

void write_fills(Bytes& out, std::span<const Fill> fills) {
  put_varint(out, fills.size());
  u32 before = 0;
  for (const Fill fill : fills) {
    put_varint(out, fill.restart - std::exchange(before, fill.restart));
    put_varint(out, fill.length);
  }
}

std::vector<Fill> read_fills(ByteReader& in) {
  std::vector<Fill> fills(in.varint(in.rest().size()));
  u32 before = 0;
  for (Fill& fill : fills) {
    before += in.varint(UINT32_MAX);
    fill = {before, static_cast<u32>(in.varint(UINT32_MAX))};
  }
  return fills;
}

}  // namespace

size_t most_rows_in_strip(const Picture& picture) {
  return std::max<size_t>(1, kBlocksInStrip / picture.blocks_in_mcu_row());
}

size_t most_rows_for(const Picture& picture, size_t size) {
  return std::min<size_t>(picture.mcu_rows, kMostBlocksPerByte * size / picture.blocks_in_mcu_row());
}

Bytes write_outline(const Outline& outline, const Picture& picture) {
  const bool has_fills = std::ranges::any_of(outline.fills, [](const auto& fills) { return !fills.empty(); });
  Bytes out;
  out.push_back((outline.model == Model::kStrong ? kIsStrong : 0) | (outline.pads_with_zeros ? kPadsWithZeros : 0) |
                (has_fills ? kHasFills : 0));
  put_varint(out, outline.rows);
  put_varint(out, outline.rows_in_strip);
  for (const Outline::OfStrip& strip : outline.strips) {
    put_varint(out, strip.coded_size);
    for (size_t scan = 0; scan < picture.scans.size(); ++scan)
      write_state(out, strip.states[scan], picture.scans[scan]);
  }
  for (size_t scan = 0; has_fills && scan < picture.scans.size(); ++scan) write_fills(out, outline.fills[scan]);
  return out;
}

Outline read_outline(View bytes, const Picture& picture, Rules rules, size_t size) {
  ByteReader in(bytes);
  const bool is_lenient = rules == Rules::kLenient;
  const u8 flags = in.varint(kIsStrong | kPadsWithZeros | (is_lenient ? kHasFills : 0));
  const Model default_model = is_lenient ? Model::kByRows : Model::kQuick;
  Outline outline{(flags & kIsStrong) != 0 ? Model::kStrong : default_model, (flags & kPadsWithZeros) != 0};
  // The encoder may have read twice as much as proved sound.
  outline.rows = in.varint(most_rows_for(picture, 2 * size));
  outline.rows_in_strip = in.varint(most_rows_in_strip(picture));
  require(outline.rows_in_strip != 0, "a strip of a picture is empty");
  while (outline.strips.size() * outline.rows_in_strip < outline.rows) {
    outline.strips.push_back({in.varint()});
    for (const ScanHeader& scan : picture.scans) outline.strips.back().states.push_back(read_state(in, scan));
  }
  while (outline.fills.size() < picture.scans.size())
    outline.fills.push_back((flags & kHasFills) != 0 ? read_fills(in) : std::vector<Fill>());
  return outline;
}

}  // namespace kbzip::jpeg

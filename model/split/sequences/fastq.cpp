// FASTQ as names, bases and qualities.
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "model/split/sequences/text_line.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

using sequences::Line;

/// The outline has 0 for a line that stands in kOtherLines, and for a read its length times 4 plus its flags.
enum Stream : u8 { kOutline, kOtherLines, kNames, kBases, kQualities, kStreamCount };
enum Flag : u8 { kRepeatsItsName = 1, kHasReturns = 2, kFlagValues = 4 };

struct Read {
  View name;
  View bases;
  View qualities;
  u8 flags;
  size_t size;
};

std::optional<Read> read_at(View data, size_t at) {
  if (at >= data.size() || data[at] != '@') return std::nullopt;
  std::array<Line, 4> lines{};
  size_t size = 0;
  for (Line& line : lines) {
    line = sequences::line_at(data, at + size);
    size += line.size;
    if (line.text.empty() || line.end_size() == 0 || line.end_size() != lines[0].end_size()) return std::nullopt;
  }
  const View name = lines[0].text.subspan(1);
  const View second_name = lines[2].text.subspan(1);
  if (!lines[2].starts_with('+') || lines[1].size != lines[3].size ||
      (!second_name.empty() && !same_bytes(name, second_name)))
    return std::nullopt;
  const u8 flags = (second_name.empty() ? 0 : kRepeatsItsName) | (lines[0].end_size() == 2 ? kHasReturns : 0);
  return Read{name, lines[1].text, lines[3].text, flags, size};
}

Parts apply(View data) {
  Parts parts{{},
              std::vector<Bytes>(kStreamCount),
              {{Kind::kMap}, {Kind::kCells}, {Kind::kNames}, {Kind::kLetters}, {Kind::kQualities}}};
  size_t reads = 0;
  size_t length = 0;
  for (size_t at = 0; at < data.size();) {
    const std::optional<Read> read = read_at(data, at);
    if (!read) {
      const size_t size = sequences::line_at(data, at).size;
      parts.streams[kOutline].push_back(0);
      parts.streams[kOtherLines].append(data.subspan(at, size));
      at += size;
      continue;
    }
    length = read->bases.size();
    ++reads;
    put_varint(parts.streams[kOutline], kFlagValues * length + read->flags);
    parts.streams[kNames].append(read->name);
    parts.streams[kNames].push_back('\n');
    parts.streams[kBases].append(read->bases);
    parts.streams[kQualities].append(read->qualities);
    at += read->size;
  }
  // A quality depends on its place in the read, which a codec can tell if all reads have one length.
  if (reads * length == parts.streams[kQualities].size()) parts.types[kQualities].shape.row = length;
  return parts;
}

bool is_fastq(View text) {
  constexpr size_t kLinesToTry = 8;
  size_t at = text.size() / 3;
  for (size_t line = 0; line < kLinesToTry; ++line) {
    at = find_byte(text, at, '\n') + 1;
    if (read_at(text, at)) return true;
  }
  return false;
}

std::vector<Transform> propose(const Sample& sample) {
  return sample.forced || is_fastq(sample.bytes) ? std::vector<Transform>{apply} : std::vector<Transform>{};
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  std::vector<ByteReader> in = readers_of(streams);
  while (out.room() > 0) {
    const size_t code = in[kOutline].varint();
    if (code == 0) {
      sequences::copy_line(in[kOtherLines], out);
      continue;
    }
    const auto put_line = [&](std::string_view start, View text) {
      out.put(as_view(start));
      out.put(text);
      sequences::put_line_end(out, (code & kHasReturns) != 0);
    };
    const View name = in[kNames].take(find_byte(in[kNames].rest(), 0, '\n'));
    in[kNames].byte();
    put_line("@", name);
    put_line("", in[kBases].take(code / kFlagValues));
    put_line("+", (code & kRepeatsItsName) != 0 ? name : View());
    put_line("", in[kQualities].take(code / kFlagValues));
  }
}

}  // namespace

Split fastq_split() {
  const auto sniff = [](View zone) {
    return is_fastq(zone) ? std::optional(Guess{Kind::kSequence, 1, 2}) : std::nullopt;
  };
  return {.takes = {Kind::kUnknown, Kind::kSequence},
          .propose = propose,
          .undo = undo,
          .explain = [](View) { return std::string("FASTQ reads"); },
          .detector = {.sniff = sniff, .sniffs_for = Kind::kSequence}};
}

}  // namespace kbzip

// FASTA without its line ends, which break every context and every match.
#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>
#include "model/split/sequences/text_line.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

using sequences::Line;

/// The outline has 0 for a line that stands in kTitles. For a run of like lines of letters it has their length times 2,
/// plus 1 if they end in CR LF, and then their number.
enum Stream : u8 { kOutline, kTitles, kLetters, kStreamCount };

Parts apply(View data) {
  Parts parts{{}, std::vector<Bytes>(kStreamCount), {{Kind::kMap}, {Kind::kNames}, {Kind::kLetters}}};
  parts.streams[kLetters].reserve(data.size());
  size_t run_code = 0;
  size_t run = 0;
  const auto end_run = [&] {
    if (run == 0) return;
    put_varint(parts.streams[kOutline], run_code);
    put_varint(parts.streams[kOutline], std::exchange(run, 0));
  };
  for (size_t at = 0; at < data.size();) {
    const Line line = sequences::line_at(data, at);
    const bool is_letters =
        !line.text.empty() && line.end_size() != 0 && !line.starts_with('>') && !line.starts_with(';');
    const size_t code = is_letters ? 2 * line.text.size() + line.end_size() - 1 : 0;
    if (code != run_code) end_run();
    run_code = code;
    if (is_letters) {
      parts.streams[kLetters].append(line.text);
      ++run;
    } else {
      parts.streams[kOutline].push_back(0);
      parts.streams[kTitles].append(data.subspan(at, line.size));
    }
    at += line.size;
  }
  end_run();
  return parts;
}

/// Whether nearly all bytes are in long lines of letters alone.
bool is_fasta(View text) {
  constexpr size_t kShortestLine = 40;
  const View probe = slice(text, text.size() / 3, 2 * kKiB);
  size_t lettered = 0;
  size_t titled = 0;
  for (size_t at = 0; at < probe.size() && at <= 2 * (lettered + titled) + 256;) {
    const Line line = sequences::line_at(probe, at);
    if (line.starts_with('>')) {
      titled += line.size;
    } else if (std::ranges::all_of(line.text, is_letter) && (line.text.size() >= kShortestLine || lettered != 0)) {
      lettered += line.size;
    }
    at += line.size;
  }
  return lettered * 4 > probe.size() && (lettered + titled) * 8 > probe.size() * 7;
}

std::vector<Transform> propose(const Sample& sample) {
  return sample.forced || is_fasta(sample.bytes) ? std::vector<Transform>{apply} : std::vector<Transform>{};
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  std::vector<ByteReader> in = readers_of(streams);
  while (out.room() > 0) {
    const size_t code = in[kOutline].varint();
    if (code == 0) {
      sequences::copy_line(in[kTitles], out);
      continue;
    }
    for (size_t lines = in[kOutline].varint(); lines > 0; --lines) {
      out.put(in[kLetters].take(code / 2));
      sequences::put_line_end(out, code % 2 != 0);
    }
  }
}

}  // namespace

Split fasta_split() {
  const auto sniff = [](View zone) {
    return is_fasta(zone) ? std::optional(Guess{Kind::kSequence, 1, 1}) : std::nullopt;
  };
  return {.takes = {Kind::kUnknown, Kind::kSequence},
          .propose = propose,
          .undo = undo,
          .explain = [](View) { return std::string("FASTA sequences"); },
          .detector = {.sniff = sniff, .sniffs_for = Kind::kSequence}};
}

}  // namespace kbzip

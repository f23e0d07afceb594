// Text whose lines end in a bare carriage return, as "CSV (Macintosh)" does. Exchanging CR and LF shows its rows
// to the other splits.
#include "model/split/rewriting.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

void exchange_line_ends(View from, u8* to) {
  std::transform(from.begin(), from.end(), to,
                 [](u8 byte) { return byte == '\r' || byte == '\n' ? byte ^ '\r' ^ '\n' : byte; });
}

std::vector<Transform> propose(const Sample& sample) {
  constexpr i64 kFewestReturns = 3;
  constexpr i64 kReturnsPerNewline = 8;
  const View probe = slice(sample.bytes, sample.bytes.size() / 4, 32 * kKiB);
  const auto count = [&](u8 byte) { return std::count(probe.begin(), probe.end(), byte); };
  if (!sample.forced && count('\r') < kFewestReturns + kReturnsPerNewline * count('\n')) return {};
  return {Transform(rewrite_bytes<exchange_line_ends>)};
}

}  // namespace

Split returns_split() {
  return {.use = Use::kPrefilter,
          .takes = {Kind::kUnknown, Kind::kRecords, Kind::kMarkup},
          .makes = {Kind::kUnknown},
          .propose = propose,
          .undo = undo_rewriting<exchange_line_ends>};
}

}  // namespace kbzip

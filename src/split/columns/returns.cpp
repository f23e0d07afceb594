// Text whose lines end in a bare carriage return, as "CSV (Macintosh)" does. Exchanging CR and LF shows its rows
// to the other splits.
#include "split/registry.hpp"
#include "split/rewriting.hpp"

namespace kbzip {
namespace {

void exchange_line_ends(View from, u8* to) {
  std::transform(from.begin(), from.end(), to,
                 [](u8 byte) { return byte == '\r' || byte == '\n' ? byte ^ '\r' ^ '\n' : byte; });
}

std::vector<Transform> propose(View sample, bool forced) {
  const View probe = slice(sample, sample.size() / 2, 8 * kKiB);
  const auto count = [&](u8 byte) { return std::count(probe.begin(), probe.end(), byte); };
  if (!forced && count('\r') < 8 + 8 * count('\n')) return {};
  return {Transform(rewrite_bytes<exchange_line_ends>)};
}

}  // namespace

Split returns_split() {
  return {SplitId::kReturns, "returns", kSplitColumns, propose, undo_rewriting<exchange_line_ends>};
}

}  // namespace kbzip

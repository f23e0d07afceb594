// The clustering paper's byte swap: each whole group of four bytes is reversed.
#include "split/planes/stride.hpp"
#include "split/registry.hpp"
#include "split/rewriting.hpp"

namespace kbzip {
namespace {

constexpr size_t kGroup = 4;

void swap_groups(View from, u8* to) {
  size_t i = 0;
  for (; i + kGroup <= from.size(); i += kGroup) store(to + i, __builtin_bswap32(load<u32>(&from[i])));
  for (; i < from.size(); ++i) to[i] = from[i];
}

std::vector<Transform> propose(View sample, bool forced) {
  return forced || find_stride(sample) == kGroup ? std::vector<Transform>{rewrite_bytes<swap_groups>}
                                                 : std::vector<Transform>{};
}

}  // namespace

Split swap_split() { return {SplitId::kSwap, "swap", kSplitSwap, propose, undo_rewriting<swap_groups>, always}; }

}  // namespace kbzip

#include "pipeline/content_cut.hpp"

#include "base/gear_hash.hpp"

namespace kbzip {

size_t content_cut(View piece, size_t shortest) {
  constexpr size_t kHashed = 64;
  u64 hash = 0;
  u64 least = UINT64_MAX;
  size_t cut = piece.size();
  for (size_t i = shortest - std::min(shortest, kHashed); i < piece.size(); ++i) {
    hash = (hash << 1U) + kGearTable[piece[i]];
    // Of equal ones the last wins, so that dull input gives long pieces.
    if (hash > least || i < shortest) [[likely]]
      continue;
    least = hash;
    cut = i + 1;
  }
  return cut;
}

}  // namespace kbzip

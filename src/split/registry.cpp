#include "split/registry.hpp"

#include <array>

namespace kbzip {

std::span<const Split> all_splits() {
  static const std::array splits{utf16_split(),  returns_split(), numeric_split(), lines_split(),  numbers_split(),
                                 fields_split(), planes_split(),  swap_split(),    repeats_split()};
  return splits;
}

const Split* find_split(SplitId id) {
  for (const Split& split : all_splits()) {
    if (split.id == id) return &split;
  }
  return nullptr;
}

}  // namespace kbzip

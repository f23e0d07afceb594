// The Burrows-Wheeler transform over cyclic rotations, as bzip2 defines it.
#pragma once

#include "sort/lms_sort.hpp"

namespace kbzip {

/// A row of the presort holds a position in 24 bits.
inline constexpr size_t kMaxBwtSize = (size_t{1} << 24U) - 1;

enum class Sorter { kPresort, kDivsufsort };

/// Asks for the rows of the rotations that start at 0, 2^shift, 2 * 2^shift and so on.
struct RowSamples {
  std::span<u32> rows;
  unsigned shift = 24;
};

/// Keeps its buffers from block to block. Every sorter and tier gives the same result.
class ForwardBwt {
 public:
  /// Writes the last column of the sorted rotations of `block` to `last`, which may be `block` itself.
  /// Returns the sorter that finished the work.
  Sorter transform(View block, u8* last, RowSamples samples, Sorter sorter = Sorter::kPresort,
                   Tier tier = active_tier());

  // A caller with little memory may keep its block and the result in the transform's own.

  /// Room for a block, or for anything until the next transform.
  u8* borrow(size_t bytes) { return space_.borrow(bytes); }
  /// Room for the last column of the next block.
  u8* column_for(size_t size) { return text_.reset(size + kRingPadding + 2); }

 private:
  /// The rotations of a root that was turned by `turn`, as `induce_rows` gives them. They lie in the workspace.
  struct Rows {
    std::span<const u32> rows;
    u32 turn;
    Sorter sorter;
  };

  Rows sort_root(View root, Bytes& ring_storage, Sorter sorter, Tier tier);
  Sorter sort_lms(Ring ring, Tier tier);

  Bytes text_;
  LmsWorkspace space_;
};

}  // namespace kbzip

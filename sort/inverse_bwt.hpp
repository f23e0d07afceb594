// Undoing the BWT is a walk through a table of rows, one cache miss a byte. One chain waits for every miss, so
// both walks here follow many chains at once.
#pragma once

#include <span>
#include <vector>

#include "sort/bwt.hpp"

namespace kbzip {

/// For bzip2, which stores a single row. Keeps its buffers from block to block.
class ChainWalk {
 public:
  /// `rows` are as LastColumn links them, and `origin` is that of the unrotated block. The block takes their place.
  /// `scratch` ends up at least as long as the block.
  View invert(std::span<u32> rows, u32 origin, Bytes& scratch);

 private:
  struct Chain {
    u32 first_word = 0;  // What its start held before the mark.
    u32 begin = 0;       // In the scratch.
    u32 end = 0;
    u32 previous = 0;  // The chain that holds the bytes before these.
  };
  class Walker;

  std::vector<Chain> chains_;
};

/// For formats that store the rows of RowSamples. Replaces the last column in `block` with the original.
/// `shift` is at least 6. Wrong rows give wrong bytes and nothing worse, so long as they are below the size.
void invert_sampled(MutableView block, std::span<const u32> sampled_rows, unsigned shift);

}  // namespace kbzip

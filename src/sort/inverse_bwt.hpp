// Undoing the BWT is a walk through a table of rows, one cache miss a byte. One chain waits for every miss, so
// both walks here follow many chains at once.
#pragma once

#include <array>
#include <vector>

#include "sort/bwt.hpp"

namespace kbzip {

/// For each row: its last byte, and above that how often the byte occurred in earlier rows.
struct LastColumn {
  std::span<const u32> rows;
  /// What a further row would hold for each byte.
  std::array<u32, 256> tallies;

  static std::array<u32, 256> empty_tallies();
};

/// For bzip2, which stores a single row. Keeps its buffers from block to block.
class ChainWalk {
 public:
  /// Writes `column.rows.size()` bytes to `out`, which may be where the rows are. `origin` is the row of the unrotated
  /// block.
  void invert(const LastColumn& column, u32 origin, u8* out);

 private:
  struct Piece {
    u32 begin;  // In `pieces_bytes_`.
    u32 end;
    u32 previous;  // The piece that holds the bytes before these.
  };
  class Walker;

  std::vector<Piece> pieces_;
  Bytes pieces_bytes_;
};

/// For formats that store the rows of RowSamples. Replaces the last column in `block` with the original.
/// `shift` is at least 6. Wrong rows give wrong bytes and nothing worse, so long as they are below the size.
void invert_sampled(MutableView block, std::span<const u32> sampled_rows, unsigned shift);

}  // namespace kbzip

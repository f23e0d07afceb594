#include "model/codec/bzip2/block_decoder.hpp"

#include <span>

#include "base/fail.hpp"
#include "base/per_thread.hpp"
#include "model/codec/bzip2/column_decoder.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "sort/inverse_bwt.hpp"

namespace kbzip::bzip2 {

ShortBlock decode_short_block(HighBitReader& in) {
  struct Workspace {
    LastColumn column;
    ChainWalk walk;
  };
  const PerThread<Workspace> lent;
  Workspace& space = *lent;
  const BlockHeader header = read_block_header(in);
  const std::span<u32> rows =
      dispatch(active_tier(), [&]<Tier kTier> { return decode_column<kTier>(in, header, space.column); });
  require(header.origin < rows.size(), "a block's origin lies outside it");
  return {space.walk.invert(rows, header.origin, space.column.scratch()), header.crc, header.randomised};
}

void expand_in_pieces(View bytes, const Emit& emit) {
  Bytes piece(256 * kKiB);
  while (!bytes.empty()) {
    const Moved moved = expand_runs(bytes, piece);
    emit({piece.data(), moved.written});
    bytes = bytes.subspan(moved.read);
  }
}

void require_block_crc(u32 stored, u32 computed) {
  require(checksums_agree(stored, computed), "data integrity error: a block's CRC does not match");
}

}  // namespace kbzip::bzip2

#include "codec/bzip2/block_decoder.hpp"

#include "base/fail.hpp"
#include "codec/bzip2/column_decoder.hpp"
#include "codec/bzip2/runs.hpp"

namespace kbzip::bzip2 {

ShortBlock decode_short_block(BitReader& in) {
  struct Workspace {
    Array<u32> rows;
    ChainWalk walk;
  };
  thread_local Workspace space;
  const BlockHeader header = read_block_header(in);
  const LastColumn column =
      dispatch(active_tier(), [&]<Tier kTier> { return decode_column<kTier>(in, header, space.rows); });
  require(header.origin < column.rows.size(), "a block's origin lies outside it");
  // The rows have done their work by the time that the pieces are joined.
  auto* const block = reinterpret_cast<u8*>(space.rows.data());
  space.walk.invert(column, header.origin, block);
  return {{block, column.rows.size()}, header.crc, header.randomised};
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

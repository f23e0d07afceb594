#include "model/codec/bzip2/reference.hpp"

#include <bzlib.h>

#include <memory>
#include <new>

#include "base/fail.hpp"
#include "model/codec/bzip2/stream.hpp"

namespace kbzip::bzip2 {
namespace {

void check(int status) {
  if (status == BZ_MEM_ERROR) throw std::bad_alloc();
  require(status >= 0, "data integrity error: libbz2 rejects a block");
}

// libbz2 takes its input through a pointer to non-const, and only reads it.
char* as_chars(const u8* bytes) { return reinterpret_cast<char*>(const_cast<u8*>(bytes)); }

/// Finds the end marker before a stream's 0 to 7 bits of padding.
u64 end_marker_position(View stream) {
  u64 position = stream.size() * 8 - kMarkerBits - 32;
  while (HighBitReader(stream, position).get(kMarkerBits) != kEndMarker) --position;
  return position;
}

/// libbz2 does not tell how many blocks it wrote, so they are read to find out.
u32 count_blocks(View stream, u64 end) {
  u32 count = 0;
  for (HighBitReader in(stream, kHeaderBits); in.position() < end; ++count) {
    in.skip(kMarkerBits);
    decode_short_block(in);
  }
  return count;
}

}  // namespace

Blocks reference_encode(View data, int level) {
  Bytes stream(data.size() + data.size() / 50 + kKiB);
  auto length = static_cast<unsigned>(stream.size());
  Blocks blocks;
  if (data.empty()) return blocks;
  check(BZ2_bzBuffToBuffCompress(as_chars(stream.data()), &length, as_chars(data.data()), data.size(), level, 0, 0));
  stream.resize(length);
  const u64 end = end_marker_position(stream);
  blocks.bits.append(View(stream).subspan(kHeaderBits / 8), end - kHeaderBits);
  blocks.crc = static_cast<u32>(HighBitReader(stream, end + kMarkerBits).get(32));
  blocks.count = count_blocks(stream, end);
  return blocks;
}

void reference_decode(View stream, const Emit& emit) {
  bz_stream state{};
  check(BZ2_bzDecompressInit(&state, 0, 0));
  const std::unique_ptr<bz_stream, int (*)(bz_stream*)> cleanup(&state, BZ2_bzDecompressEnd);
  state.next_in = as_chars(stream.data());
  state.avail_in = stream.size();
  Bytes piece(256 * kKiB);
  for (int status = BZ_OK; status != BZ_STREAM_END;) {
    state.next_out = as_chars(piece.data());
    state.avail_out = piece.size();
    check(status = BZ2_bzDecompress(&state));
    require(status == BZ_STREAM_END || state.avail_out == 0, "the data ends inside a block");
    emit({piece.data(), piece.size() - state.avail_out});
  }
  require(state.avail_in == 0, "data follows the end of a stream");
}

}  // namespace kbzip::bzip2

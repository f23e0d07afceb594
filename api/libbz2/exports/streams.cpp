// libbz2's functions for streams and for whole buffers.
#include "api/libbz2/exports/exports.hpp"
// After that, which must come first.
#include "api/libbz2/streams.hpp"

namespace ours = kbzip::libbz2;

namespace {

void point_at(bz_stream& stream, char* out, unsigned room, char* in, unsigned size) {
  stream.next_in = in;
  stream.avail_in = size;
  stream.next_out = out;
  stream.avail_out = room;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the header is libbz2's.
int BZ2_bzCompressInit(bz_stream* stream, int level, int verbosity, int work_factor) {
  return ours::compress_init(stream, level, verbosity, work_factor);
}
int BZ2_bzCompress(bz_stream* stream, int action) { return ours::compress(stream, action); }
int BZ2_bzCompressEnd(bz_stream* stream) { return ours::compress_end(stream); }

int BZ2_bzDecompressInit(bz_stream* stream, int verbosity, int small) {
  return ours::decompress_init(stream, verbosity, small);
}
int BZ2_bzDecompress(bz_stream* stream) { return ours::decompress(stream); }
int BZ2_bzDecompressEnd(bz_stream* stream) { return ours::decompress_end(stream); }

int BZ2_bzBuffToBuffCompress(char* out, unsigned* room, char* in, unsigned size, int level, int verbosity,
                             int work_factor) {
  if (out == nullptr || room == nullptr || in == nullptr || verbosity < 0 || verbosity > ours::kMostVerbosity)
    return BZ_PARAM_ERROR;
  bz_stream stream{};
  if (const int status = ours::compress_init(&stream, level, verbosity, work_factor); status != BZ_OK) return status;
  point_at(stream, out, *room, in, size);
  const int status = ours::compress(&stream, BZ_FINISH);
  ours::compress_end(&stream);
  if (status != BZ_STREAM_END) return status == BZ_FINISH_OK ? BZ_OUTBUFF_FULL : status;
  *room -= stream.avail_out;
  return BZ_OK;
}

int BZ2_bzBuffToBuffDecompress(char* out, unsigned* room, char* in, unsigned size, int small, int verbosity) {
  if (out == nullptr || room == nullptr || in == nullptr) return BZ_PARAM_ERROR;
  bz_stream stream{};
  if (const int status = ours::decompress_init(&stream, verbosity, small); status != BZ_OK) return status;
  point_at(stream, out, *room, in, size);
  const int status = ours::decompress(&stream);
  ours::decompress_end(&stream);
  if (status == BZ_OK) return stream.avail_out > 0 ? BZ_UNEXPECTED_EOF : BZ_OUTBUFF_FULL;
  if (status != BZ_STREAM_END) return status;
  *room -= stream.avail_out;
  return BZ_OK;
}

/// Programs read the number in front to learn which interface they have.
const char* BZ2_bzlibVersion() { return "1.0.8, kbzip " KBZIP_VERSION; }
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

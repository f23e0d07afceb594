// A bzip2 stream: a header, blocks with no padding between them, an end marker and a checksum.
#pragma once

#include "model/codec/bzip2/block_decoder.hpp"
#include "model/codec/bzip2/block_encoder.hpp"

namespace kbzip::bzip2 {

inline constexpr unsigned kHeaderBits = 32;

/// All that a stream's next blocks depend on.
struct Seam {
  u32 crc = 0;
  u8 bits = 0;  ///< Those of an unfinished byte.
  u8 count = 0;
};

/// Joins blocks that were coded apart into one stream.
class StreamJoiner {
 public:
  explicit StreamJoiner(int level);
  /// Goes on where another stopped.
  explicit StreamJoiner(Seam seam);
  /// Where this one will stand after `blocks`, which are not empty. It costs nothing, unlike adding them.
  [[nodiscard]] Seam seam_after(const Blocks& blocks) const;
  void add(const Blocks& blocks);
  /// Hands over the whole bytes so far.
  void flush(const Emit& emit);
  /// Ends the stream and returns what is left of it.
  Bytes finish();

 private:
  BitString pending_;
  u32 crc_ = 0;
};

Bytes encode_stream(View data, int level, Engine engine, TableSearch effort = TableSearch::kThorough);

/// Decodes one whole stream, which must fill `out` exactly.
void decode_stream(View stream, MutableView out, Engine engine);

/// Makes a stream of the one block at the bits `begin` to `end` of `bytes`, for libbz2.
Bytes wrap_block(View bytes, u64 begin, u64 end);

/// Reads a stream's header and returns the most bytes that its blocks may hold, or 0 if it is no header.
size_t read_stream_header(HighBitReader& in);

void require_stream_crc(HighBitReader& in, u32 computed);

}  // namespace kbzip::bzip2

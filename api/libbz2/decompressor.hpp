#pragma once

#include <bzlib.h>

#include "api/libbz2/block_scanner.hpp"

namespace kbzip::libbz2 {

/// The state behind BZ2_bzDecompress.
class Decompressor {
 public:
  int run(bz_stream& stream);

 private:
  enum class Stage : u8 { kHeader, kMarker, kBlock, kOutput, kStreamCrc, kEnded };

  // Each returns false if it needs more input.
  bool parse();
  bool read_header();
  bool read_marker();
  bool read_block();
  bool read_stream_crc();

  /// Takes input until a block or the stream has ended, and gives back what lies beyond that.
  bool take_in(bz_stream& stream);
  /// Returns false if it needs more room.
  bool give_out(bz_stream& stream);

  [[nodiscard]] u64 bits_left() const { return 8 * input_.size() - position_; }

  Stage stage_ = Stage::kHeader;
  int failure_ = BZ_OK;
  Bytes input_;
  u64 position_ = 0;  // In bits. While a block is scanned, this is where it starts.
  size_t longest_block_ = 0;
  BlockScanner scanner_;
  Bytes block_;          // With its runs still short.
  size_t expanded_ = 0;  // Of `block_`.
  Bytes output_;
  size_t given_ = 0;  // Of `output_`.
  u32 stated_crc_ = 0;
  u32 block_crc_ = 0;
  u32 stream_crc_ = 0;
};

}  // namespace kbzip::libbz2

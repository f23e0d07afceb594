#pragma once

#include <lzma.h>

#include "base/bytes.hpp"

namespace kbzip::lzma {

/// liblzma's coder for a chain of filters, without a container, on kbzip's heap.
class RawStream {
 public:
  enum Direction { kEncode, kDecode };

  /// `filters` ends with LZMA_VLI_UNKNOWN.
  RawStream(Direction direction, const lzma_filter* filters);
  ~RawStream() { lzma_end(&stream_); }
  RawStream(const RawStream&) = delete;
  RawStream& operator=(const RawStream&) = delete;

  /// Codes what it can and advances both views. Returns true at the stream's end.
  bool step(View& in, MutableView& out);

  /// Appends the encoding of all of `in`.
  void encode_all(View in, Bytes& out);

 private:
  lzma_stream stream_{};
  lzma_action action_;
};

inline constexpr int kDefaultLevel = 6;
/// An encoder's memory for each byte of its dictionary.
inline constexpr size_t kEncoderMemoryFactor = 12;

lzma_options_lzma preset(int level);

}  // namespace kbzip::lzma

#pragma once

#include <bzlib.h>

#include "model/codec/bzip2/stream.hpp"

namespace kbzip::libbz2 {

/// The state behind BZ2_bzCompress.
class Compressor {
 public:
  /// With several threads, it gathers a block for each. They start and end within a call, so a fork finds none.
  Compressor(int level, unsigned threads);

  int run(bz_stream& stream, int action);

 private:
  enum class Mode : u8 { kRunning, kFlushing, kFinishing, kFinished };

  /// Returns whether it has taken or given any bytes.
  bool advance(bz_stream& stream);
  /// Codes the blocks that are full, or all input.
  enum class Take { kWholeBlocks, kAll };
  void encode(Take take);
  [[nodiscard]] size_t usual_limit() const;
  [[nodiscard]] bool is_drained(const bz_stream& stream) const;

  int level_;
  unsigned threads_;
  Mode mode_ = Mode::kRunning;
  unsigned expected_input_ = 0;  // While it flushes or finishes, the caller may not add any.
  Bytes input_;
  size_t limit_;  // Of `input_`.
  bzip2::StreamJoiner joiner_;
  bool has_written_end_ = false;
  Bytes output_;
  size_t given_ = 0;  // Of `output_`.
};

}  // namespace kbzip::libbz2

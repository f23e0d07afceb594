#pragma once

#include <optional>
#include "archive/reading/decoder_thread.hpp"
#include "archive/reading/foreign_decoder.hpp"

namespace kbzip::folder {

/// A file's bytes, decoded if it is in one of kbzip's formats, or in that of gzip, xz or zstd.
class PlainStream {
 public:
  PlainStream(int descriptor, const std::string& name, const Options& options);

  /// Good until the next call, and empty at the end.
  View next();

  /// Comes before `next`. It waits for no more than it must, since the input may be a live log.
  bool starts_a_tar();

  /// Good once `next` has met the end.
  [[nodiscard]] u64 repaired_size() const { return foreign_ ? 0 : decoder_.result().repaired_size; }

  [[nodiscard]] u64 archive_size() const { return decoder_.result().bytes_in; }

 private:
  /// Returns false at the end.
  bool hold_more();
  void open_foreign_format();

  DecoderThread decoder_;
  bool has_begun_ = false;
  Bytes held_;    // Has been looked at, and comes next.
  Bytes handed_;  // What `held_` was.
  Bytes foreign_start_;
  std::optional<ForeignDecoder> foreign_;
};

}  // namespace kbzip::folder

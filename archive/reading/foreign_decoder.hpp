// gzip, xz and zstd, through their own libraries, which check their checksums.
#pragma once

#include <functional>
#include <memory>

#include "base/bytes.hpp"

namespace kbzip::folder {

/// Whether `start` is too short to tell, and may still become one of their signatures.
bool may_become_foreign(View start);
bool is_foreign(View start);

class ForeignDecoder {
 public:
  /// Gives more input, which is good until its next call, and none at the end.
  using Feed = std::function<View()>;

  /// `start` is foreign, and the caller keeps it alive.
  ForeignDecoder(View start, Feed feed);
  ~ForeignDecoder();
  ForeignDecoder(const ForeignDecoder&) = delete;
  ForeignDecoder& operator=(const ForeignDecoder&) = delete;

  /// Good until the next call, and empty at the end. Throws for damage.
  View next();

  class Library;

 private:
  std::unique_ptr<Library> library_;
  Feed feed_;
  View input_;
  Bytes output_;
  bool is_between_streams_ = false;
  bool may_hold_output_ = false;
};

}  // namespace kbzip::folder

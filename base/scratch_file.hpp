#pragma once

#include <mutex>
#include <string>

#include "base/bytes.hpp"
#include "base/descriptor.hpp"

namespace kbzip {

/// A nameless file in TMPDIR for bytes that may be needed again. It is made at the first write. A write that fails is
/// no error until somebody needs what it should have kept. Safe for any threads.
class ScratchFile {
 public:
  /// Returns false if this write or an earlier one has failed.
  bool write(u64 offset, View bytes);

  /// Throws, and says how much room was needed, unless all up to the end of `out` has been written.
  void read(u64 offset, MutableView out);

  /// What its file system has free. 0 if the file cannot be made.
  u64 room();

 private:
  bool open();

  std::mutex mutex_;
  Descriptor file_;
  std::string failure_;
  u64 written_end_ = 0;
  u64 wanted_end_ = 0;
};

/// Both go on until all is done. They set errno if they fail.
bool read_at(int file, u64 offset, MutableView out);
bool write_at(int file, u64 offset, View bytes);

}  // namespace kbzip

#pragma once

#include <sys/stat.h>

#include "archive/libarchive.hpp"
#include "archive/listing.hpp"
#include "base/descriptor.hpp"

namespace kbzip::folder {

/// A member while it is packed. Its header comes from the open file, so it may differ from what the listing saw.
class MemberFile {
 public:
  /// `disk` reads what `stat` does not tell. Check `is_open`.
  MemberFile(const Member& member, const Libarchive& disk, const Complain& complain);

  [[nodiscard]] bool is_open() const { return entry_ != nullptr; }
  [[nodiscard]] archive_entry* entry() const { return entry_.get(); }
  [[nodiscard]] const struct stat& status() const { return status_; }

  /// The next bytes of its data, up to the size in its header. They are zeros where the file has failed or shrunk.
  /// In a hole they are whatever `buffer` holds, which the tar's writer drops.
  View read(MutableView buffer);

  /// Complains if it has changed since it was opened.
  void finish() const;

 private:
  bool open_source(const char* path);
  void drop_what_differs_between_machines();
  void fail(const std::string& cause);

  const Member& member_;
  const Complain& complain_;
  Descriptor file_;
  struct stat status_ {};
  Entry entry_;
  u64 position_ = 0;
  la_int64_t data_begin_ = 0;  // Of the next stretch that is no hole.
  la_int64_t data_size_ = 0;
  bool has_failed_ = false;
};

}  // namespace kbzip::folder

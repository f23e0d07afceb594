#pragma once

#include "archive/owners.hpp"
#include "archive/packing/listing.hpp"
#include "base/descriptor.hpp"
#include "container/tar/record.hpp"

namespace kbzip::folder {

/// A member while it is packed. Its header comes from the open file, so it may differ from what the listing saw.
class MemberFile {
 public:
  /// Check `is_open`.
  MemberFile(const ListedFile& listed, const PackSettings& settings, Owners& owners, Complaints& complaints);

  [[nodiscard]] bool is_open() const { return is_open_; }
  [[nodiscard]] const tar::Record& record() const { return record_; }
  [[nodiscard]] const struct stat& status() const { return status_; }

  void become_hard_link(std::string_view target);

  /// Fills some of `buffer` with the next bytes that the tar stores, and returns how much. They are zeros where the
  /// file has failed or shrunk. 0 means the end.
  size_t read(MutableView buffer);

  /// Complains if it has changed since it was opened.
  void finish() const;

 private:
  bool open_source(const char* path);
  void describe(const PackSettings& settings, Owners& owners);
  void read_attributes(const std::string& path, Owners& owners);
  void find_holes();

  const ListedFile& listed_;
  Trouble failed_read_;
  Complaints& complaints_;
  Descriptor file_;
  struct stat status_ {};
  tar::Record record_;
  std::vector<ByteRange> unread_;  // With the next one last.
  bool is_open_ = false;
  bool has_failed_ = false;
};

}  // namespace kbzip::folder

#include "archive/member_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <tuple>

#include "base/file_version.hpp"
#include "base/short_path.hpp"

namespace kbzip::folder {

MemberFile::MemberFile(const Member& member, const Libarchive& disk, const Complain& complain)
    : member_(member), complain_(complain) {
  const ShortPath path(member.source);
  if (!open_source(path.c_str())) return;
  entry_ = owned(archive_entry_new());
  archive_entry_copy_sourcepath(entry(), path.c_str());
  archive_entry_copy_pathname(entry(), std::string(member.name()).c_str());
  const bool may_have_holes = status_.st_blocks * S_BLKSIZE < status_.st_size;
  archive_read_disk_set_behavior(disk.get(),
                                 ARCHIVE_READDISK_NO_FFLAGS | (may_have_holes ? 0 : ARCHIVE_READDISK_NO_SPARSE));
  const int result = archive_read_disk_entry_from_file(disk.get(), entry(), file_.get(), &status_);
  if (result != ARCHIVE_OK) complain(Trouble::kFailure, member.source + ": " + error_of(disk));
  if (result < ARCHIVE_WARN) {
    entry_.reset();
    return;
  }
  drop_what_differs_between_machines();
  if (archive_entry_sparse_reset(entry()) == 0) data_size_ = status_.st_size;
}

bool MemberFile::open_source(const char* path) {
  // Another kind of file may have taken its place, and a pipe must not make us wait.
  if (S_ISREG(member_.mode)) file_ = Descriptor(open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  const bool is_found =
      S_ISREG(member_.mode) ? file_.is_open() && fstat(file_.get(), &status_) == 0 : lstat(path, &status_) == 0;
  if (!is_found) fail("cannot be opened: " + errno_text());
  if (is_found && (status_.st_mode & S_IFMT) != (member_.mode & S_IFMT)) fail("was replaced, and is left out");
  return !has_failed_;
}

void MemberFile::drop_what_differs_between_machines() {
  archive_entry_unset_atime(entry());
  archive_entry_unset_ctime(entry());
  archive_entry_unset_birthtime(entry());
  // Each file system lists extended attributes in an order of its own.
  set_attributes(entry(), attributes_of(entry()));
}

void MemberFile::fail(const std::string& cause) {
  has_failed_ = true;
  complain_(Trouble::kFailure, member_.source + ": " + cause);
}

View MemberFile::read(MutableView buffer) {
  const u64 size = file_.is_open() ? archive_entry_size(entry()) : 0;
  while (position_ < size && position_ >= static_cast<u64>(data_begin_ + data_size_)) {
    if (archive_entry_sparse_next(entry(), &data_begin_, &data_size_) != ARCHIVE_OK)
      data_begin_ = static_cast<la_int64_t>(size);
  }
  const bool is_in_hole = position_ < static_cast<u64>(data_begin_);
  const u64 end = std::min<u64>(size, is_in_hole ? data_begin_ : data_begin_ + data_size_);
  buffer = slice(buffer, 0, end - position_);
  if (!is_in_hole && !has_failed_ && !buffer.empty()) {
    const ssize_t count = pread(file_.get(), buffer.data(), buffer.size(), static_cast<off_t>(position_));
    if (count > 0) buffer = buffer.first(count);
    if (count <= 0)
      fail((count == 0 ? "shrank while it was read" : "cannot be read: " + errno_text()) +
           "; the rest is stored as zeros");
  }
  if (has_failed_) std::ranges::fill(buffer, 0);
  position_ += buffer.size();
  return buffer;
}

void MemberFile::finish() const {
  struct stat now {};
  if (file_.is_open() && !has_failed_ && (fstat(file_.get(), &now) != 0 || version_of(now) != version_of(status_)))
    complain_(Trouble::kFailure, member_.source + ": changed while it was read");
}

}  // namespace kbzip::folder

#include "archive/packing/member_file.hpp"

#include <fcntl.h>

#include "archive/access_list.hpp"
#include "archive/file_status.hpp"
#include "base/platform/attributes.hpp"
#include "base/short_path.hpp"

namespace kbzip::folder {

using tar::Type;

MemberFile::MemberFile(const ListedFile& listed, const PackSettings& settings, Owners& owners, Complaints& complaints)
    : listed_(listed), failed_read_(failed_read(settings)), complaints_(complaints) {
  const ShortPath path(listed.source);
  is_open_ = open_source(path.c_str());
  if (!is_open_) return;
  describe(settings, owners);
  // The dot makes the system follow a link to a folder.
  read_attributes(path.text() + (listed.is_followed && record_.type == Type::kFolder ? "/." : ""), owners);
  if (record_.type == Type::kFile) find_holes();
}

bool MemberFile::open_source(const char* path) {
  bool is_found = false;
  if (S_ISREG(listed_.mode)) {
    // Another kind of file may have taken its place, and a pipe must not make us wait.
    file_ =
        Descriptor(open(path, O_RDONLY | (listed_.is_followed ? 0 : O_NOFOLLOW) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
    is_found = file_.is_open() && fstat(file_.get(), &status_) == 0;
  } else {
    is_found = fstatat(AT_FDCWD, path, &status_, listed_.is_followed ? 0 : AT_SYMLINK_NOFOLLOW) == 0;
  }
  if (is_found && S_ISLNK(status_.st_mode)) {
    record_.link = link_target(AT_FDCWD, path).value_or("");
    is_found = !record_.link.empty();
  }
  if (is_found && (status_.st_mode & S_IFMT) == (listed_.mode & S_IFMT)) return true;
  complaints_.leave_out(failed_read_, listed_.source + (is_found ? ": was replaced, and is left out"
                                                                 : ": cannot be opened: " + errno_text()));
  return false;
}

void MemberFile::describe(const PackSettings& settings, Owners& owners) {
  record_.type = member_type_of(status_.st_mode);
  record_.name = std::string(listed_.name()) + (record_.type == Type::kFolder ? "/" : "");
  record_.size = record_.type == Type::kFile ? status_.st_size : 0;
  record_.mode = status_.st_mode & ALLPERMS;
  record_.mtime = settings.mtime.value_or(modification_time_of(status_));
  record_.user = settings.user ? *settings.user : owners.users.owner_of(status_.st_uid);
  record_.group = settings.group ? *settings.group : owners.groups.owner_of(status_.st_gid);
  if (!settings.names_owners) record_.user.name = record_.group.name = "";
  if (record_.type != Type::kCharacterDevice && record_.type != Type::kBlockDevice) return;
  const platform::DeviceNumber device = platform::split_device_number(status_.st_rdev);
  record_.device_major = device.major_part;
  record_.device_minor = device.minor_part;
}

void MemberFile::read_attributes(const std::string& path, Owners& owners) {
  auto attributes = (file_.is_open() ? platform::Attributes(file_.get()) : platform::Attributes(path)).all();
  if (!attributes)
    return complaints_.add(failed_read_, listed_.source + ": cannot read its attributes: " + errno_text());
  if (const auto list = attributes->extract(platform::kAccessList))
    record_.access_list = access_list_text(list.mapped(), owners);
  if (const auto list = attributes->extract(platform::kDefaultAccessList))
    record_.default_access_list = access_list_text(list.mapped(), owners);
  record_.attributes = std::move(*attributes);
}

void MemberFile::find_holes() {
  constexpr u64 kUnitOfBlocks = 512;
  if (record_.size == 0) return;
  const std::vector<ByteRange> whole{{0, record_.size}};
  const bool may_have_holes = status_.st_blocks * kUnitOfBlocks < record_.size;
  unread_ = may_have_holes ? platform::data_ranges(file_.get(), record_.size).value_or(whole) : whole;
  if (unread_ != whole) {
    record_.holes = tar::Record::Holes::kMapInData;
    record_.map = unread_;
  }
  std::ranges::reverse(unread_);
}

void MemberFile::become_hard_link(std::string_view target) {
  record_.type = Type::kHardLink;
  record_.link = target;
  record_.size = 0;
  record_.holes = tar::Record::Holes::kNone;
  // They are the first name's.
  record_.attributes.clear();
  record_.access_list.clear();
  unread_.clear();
  file_ = Descriptor();
}

size_t MemberFile::read(MutableView buffer) {
  if (unread_.empty()) return 0;
  ByteRange& range = unread_.back();
  buffer = slice(buffer, 0, range.length);
  if (!has_failed_) {
    const ssize_t count = pread(file_.get(), buffer.data(), buffer.size(), static_cast<off_t>(range.offset));
    has_failed_ = count <= 0;
    if (has_failed_) {
      complaints_.add(failed_read_,
                      listed_.source +
                          (count == 0 ? ": shrank while it was read" : ": cannot be read: " + errno_text()) +
                          "; the rest is stored as zeros");
    } else {
      buffer = buffer.first(count);
    }
  }
  if (has_failed_) std::ranges::fill(buffer, 0);
  range = {range.offset + buffer.size(), range.length - buffer.size()};
  if (range.length == 0) unread_.pop_back();
  return buffer.size();
}

void MemberFile::finish() const {
  struct stat now {};
  if (file_.is_open() && !has_failed_ && (fstat(file_.get(), &now) != 0 || version_of(now) != version_of(status_)))
    complaints_.add(failed_read_, listed_.source + ": changed while it was read");
}

}  // namespace kbzip::folder

// Compares members with the disk, in the words of GNU tar.
#include <fcntl.h>

#include <set>
#include <unordered_set>

#include "archive/file_status.hpp"
#include "archive/owners.hpp"
#include "archive/reading/members.hpp"
#include "base/file_version.hpp"
#include "base/short_path.hpp"

namespace kbzip::folder {
namespace {

/// Holds a member's bytes against a file's.
class ContentCheck {
 public:
  explicit ContentCheck(int file) : file_(file) {}

  /// What lies between the bytes before and `offset` is a hole of the member's.
  void take(u64 offset, View bytes) {
    check_hole({position_, offset - position_});
    is_same_ = is_same_ && same_bytes(read(offset, bytes.size()), bytes);
    position_ = offset + bytes.size();
  }

  [[nodiscard]] bool is_same() const { return is_same_; }

 private:
  View read(u64 offset, size_t length) {
    buffer_.resize(length);
    return View(buffer_).first(std::max<ssize_t>(0, pread(file_, buffer_.data(), length, static_cast<off_t>(offset))));
  }

  void check_hole(ByteRange hole) {
    const u64 end = hole.offset + hole.length;
    for (u64 offset = hole.offset; is_same_ && offset < end; offset += kMiB) {
      // The file's own holes need not be read.
      const off_t data = lseek(file_, static_cast<off_t>(offset), SEEK_DATA);
      if (data < 0 && errno == ENXIO) return;
      offset = std::max<i64>(static_cast<i64>(offset), data);
      if (offset < end) is_same_ = tar::is_zeros(read(offset, std::min<u64>(kMiB, end - offset)));
    }
  }

  int file_;
  u64 position_ = 0;
  Bytes buffer_;
  bool is_same_ = true;
};

class Comparison {
 public:
  Comparison(const std::string& folder, const ReadSettings& settings, Members& members, const OnDifference& tell)
      : folder_(folder), settings_(settings), members_(members), tell_(tell), owners_(settings.names_owners) {}

  void compare(const Members::Wanted& member) {
    const std::optional<std::string> path = path_of(member.folder, member.name);
    if (!path || member.type == Type::kLabel) return;
    note_path(*path);
    const ShortPath place(*path);
    struct stat status {};
    if (lstat(place.c_str(), &status) != 0) return differ(member.name, "Cannot stat: " + errno_text());
    if (member.type == Type::kHardLink) return compare_hard_link(member, status);
    if ((status.st_mode & S_IFMT) != file_type_of(member.type)) return differ(member.name, "File type differs");
    if (member.type == Type::kSymbolicLink) {
      if (link_target(AT_FDCWD, place.c_str()) != member.link) differ(member.name, "Symlink differs");
      return;
    }
    if ((status.st_mode & ALLPERMS) != member.mode) differ(member.name, "Mode differs");
    const bool is_device = member.type == Type::kCharacterDevice || member.type == Type::kBlockDevice;
    if (is_device && status.st_rdev != platform::join_device_number({member.device_major, member.device_minor}))
      differ(member.name, "Device number differs");
    if (member.type == Type::kFolder) folders_.emplace(*path, without_closing_slashes(member.name));
    if (member.type == Type::kFile) compare_file(member, place, status);
  }

  /// Returns the count of all differences.
  u64 find_files_without_members() {
    struct stat archive {};
    fstat(members_.descriptor(), &archive);
    for (const auto& [path, name] : folders_) {
      if (!members_.selection().takes_entries_of(name)) continue;
      const std::optional<std::vector<std::string>> entries = entries_of(ShortPath(path).c_str());
      if (!entries) differ(name, "Cannot list: " + errno_text());
      for (const std::string& entry : entries.value_or(std::vector<std::string>())) {
        const std::string tail = "/" + entry;
        if (paths_.contains(NameKey(path + tail)) || members_.selection().excludes(name + tail)) continue;
        struct stat status {};
        lstat(ShortPath(path + tail).c_str(), &status);
        if (!S_ISSOCK(status.st_mode) && identity_of(status) != identity_of(archive))
          differ(name + tail, "Not in the archive");
      }
    }
    return count_;
  }

 private:
  [[nodiscard]] std::optional<std::string> path_of(std::string_view own_folder, const std::string& name) const {
    const std::optional<std::string> place =
        place_of(name.substr(unsafe_prefix_size(name)), settings_.stripped_components);
    if (!place) return std::nullopt;
    return (own_folder.empty() ? folder_ : std::string(own_folder)) + "/" + (place->empty() ? "." : *place);
  }

  /// With the folders on its way, which need no members.
  void note_path(std::string path) {
    while (paths_.insert(NameKey(path)).second && path.find('/') != std::string::npos) path.resize(path.rfind('/'));
  }

  void differ(const std::string& name, const std::string& how) {
    ++count_;
    tell_(without_closing_slashes(name), how);
  }

  void compare_hard_link(const Members::Wanted& member, const struct stat& status) {
    const std::optional<std::string> target = path_of(member.folder, member.link);
    struct stat other {};
    if (!target || lstat(ShortPath(*target).c_str(), &other) != 0 || identity_of(other) != identity_of(status))
      differ(member.name, "Not linked to " + member.link);
  }

  void compare_file(const Record& member, const ShortPath& place, const struct stat& status) {
    if (status.st_uid != owners_.users.local_number(member.user)) differ(member.name, "Uid differs");
    if (status.st_gid != owners_.groups.local_number(member.group)) differ(member.name, "Gid differs");
    TarTime time = modification_time_of(status);
    // Only pax has fractions of a second.
    if (member.mtime.nanoseconds == 0 && member.data.offset - member.offset == tar::kBlock) time.nanoseconds = 0;
    if (time != member.mtime) differ(member.name, "Mod time differs");
    if (static_cast<u64>(status.st_size) != member.size) return differ(member.name, "Size differs");
    const Descriptor file(open(place.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    if (!file.is_open()) return differ(member.name, "Cannot open: " + errno_text());
    ContentCheck check(file.get());
    if (!members_.reader().read_data(member, [&](u64 offset, View bytes) { check.take(offset, bytes); })) return;
    check.take(member.size, {});
    if (!check.is_same()) differ(member.name, "Contents differ");
  }

  const std::string& folder_;
  const ReadSettings& settings_;
  Members& members_;
  const OnDifference& tell_;
  Owners owners_;
  std::unordered_set<NameKey, NameKey::Hash> paths_;
  std::map<std::string, std::string> folders_;  // Their members' names, by their paths.
  u64 count_ = 0;
};

}  // namespace

Summary compare(const ArchiveFile& archive, const std::string& folder, const OnDifference& on_difference,
                const ReadSettings& settings) {
  open_folders(folder, settings);
  Members members(archive, settings, need_of(settings));
  Comparison comparison(folder, settings, members, on_difference);
  while (const std::optional<Members::Wanted> member = members.next()) comparison.compare(*member);
  const u64 differences = comparison.find_files_without_members();
  Summary summary = members.finish();
  summary.differences = differences;
  return summary;
}

}  // namespace kbzip::folder

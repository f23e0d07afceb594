#include "archive/listing.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "archive/libarchive.hpp"
#include "archive/names.hpp"

namespace kbzip::folder {
namespace {

/// By bytes, but with a slash before all others, which keeps a folder's entries right behind it.
bool comes_before(const Member& first, const Member& second) {
  const auto [a, b] = std::ranges::mismatch(first.source, second.source);
  if (a == first.source.end() || b == second.source.end()) return b != second.source.end();
  return *a == '/' || (*b != '/' && static_cast<u8>(*a) < static_cast<u8>(*b));
}

class Walker {
 public:
  Walker(const WalkSettings& settings, const Complain& complain) : settings_(settings), complain_(complain) {}

  void add(const Root& root) {
    const bool has_base = !root.base.empty() && !root.path.starts_with('/');
    const std::string base = has_base ? root.base + "/" : "";
    const std::string path = root.path.substr(0, std::max<size_t>(1, root.path.find_last_not_of('/') + 1));
    const size_t unsafe = unsafe_prefix_size(path);
    if (unsafe != 0 && removed_prefixes_.insert(path.substr(0, unsafe)).second)
      complain_(Trouble::kWarning, "Removing leading `" + path.substr(0, unsafe) + "' from member names");
    const auto first = static_cast<std::ptrdiff_t>(members_.size());
    walk(base + path, base.size(), base.size() + unsafe);
    std::sort(members_.begin() + first, members_.end(), comes_before);
  }

  Members finish() {
    std::set<FileIdentity> seen;
    for (Member& member : members_) {
      const auto found = linked_files_.empty() ? linked_files_.end() : linked_files_.find(member.source);
      if (found != linked_files_.end() && !seen.insert(found->second).second) member.size = 0;
    }
    return std::move(members_);
  }

 private:
  void walk(const std::string& start, size_t base_size, size_t name_start) {
    const Libarchive disk = owned(archive_read_disk_new());
    archive_read_disk_set_symlink_physical(disk.get());
    archive_read_disk_set_behavior(disk.get(), ARCHIVE_READDISK_NO_XATTR | ARCHIVE_READDISK_NO_ACL |
                                                   ARCHIVE_READDISK_NO_FFLAGS | ARCHIVE_READDISK_NO_SPARSE);
    if (archive_read_disk_open(disk.get(), start.c_str()) != ARCHIVE_OK)
      return complain_(Trouble::kFailure, start + ": " + error_of(disk));
    std::optional<dev_t> device;
    for (;;) {
      const int status = archive_read_next_header2(disk.get(), entry_.get());
      if (status < ARCHIVE_OK) complain_(Trouble::kFailure, error_of(disk));
      if (status == ARCHIVE_EOF || status == ARCHIVE_FATAL) return;
      if (status < ARCHIVE_WARN) continue;
      const std::string source = path_of(entry_.get());
      if (is_excluded(source.substr(base_size), settings_.excluded)) continue;
      add_entry(source, source.find_first_not_of('/', name_start));
      device = device.value_or(archive_entry_dev(entry_.get()));
      const bool is_mount_point = archive_entry_dev(entry_.get()) != device;
      if (settings_.recurses && !(is_mount_point && settings_.stays_on_one_file_system))
        archive_read_disk_descend(disk.get());
    }
  }

  void add_entry(const std::string& source, size_t name_start) {
    const struct stat& status = *archive_entry_stat(entry_.get());
    const FileIdentity identity{status.st_dev, status.st_ino};
    if (S_ISSOCK(status.st_mode)) return complain_(Trouble::kWarning, source + ": a socket is left out");
    if (settings_.own_outputs.contains(identity))
      return complain_(Trouble::kWarning, source + ": the archive itself is left out");
    const std::string target = text_or_empty(archive_entry_symlink(entry_.get()));
    members_.push_back({.source = source,
                        .size = S_ISREG(status.st_mode) ? static_cast<u64>(status.st_size) : 0,
                        .name_start = static_cast<u32>(std::min(name_start, source.size())),
                        .mode = static_cast<u16>(status.st_mode),
                        .has_fine_time = status.st_mtim.tv_nsec != 0,
                        .links_afar = target.starts_with('/') || leads_upwards(target)});
    if (S_ISREG(status.st_mode) && status.st_nlink > 1) linked_files_.emplace(members_.back().source, identity);
  }

  const WalkSettings& settings_;
  const Complain& complain_;
  Entry entry_ = owned(archive_entry_new());
  Members members_;
  std::map<std::string, FileIdentity> linked_files_;
  std::set<std::string> removed_prefixes_;
};

}  // namespace

Members list_members(std::span<const Root> roots, const WalkSettings& settings, const Complain& complain) {
  Walker walker(settings, complain);
  for (const Root& root : roots) walker.add(root);
  return walker.finish();
}

}  // namespace kbzip::folder

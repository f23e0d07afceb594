#include "archive/extractor.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <random>

#include "archive/names.hpp"
#include "base/short_path.hpp"

namespace kbzip::folder {
namespace {

mode_t current_umask() {
  const mode_t mask = umask(0);
  umask(mask);
  return mask;
}

bool exists(const std::string& path) {
  struct stat status {};
  return lstat(ShortPath(path).c_str(), &status) == 0;
}

std::string temporary_name_beside(const std::string& path) {
  return path.substr(0, path.rfind('/') + 1) + ".kbztar-" + std::to_string(std::random_device()());
}

int disk_options_for(const ExtractSettings& settings) {
  // Modes are always set, since a folder may have been made for its entries before its own member comes.
  return ARCHIVE_EXTRACT_TIME | ARCHIVE_EXTRACT_PERM | ARCHIVE_EXTRACT_XATTR | ARCHIVE_EXTRACT_SECURE_SYMLINKS |
         ARCHIVE_EXTRACT_SECURE_NODOTDOT | ARCHIVE_EXTRACT_SECURE_NOABSOLUTEPATHS |
         (settings.restores_permissions ? ARCHIVE_EXTRACT_ACL : 0) |
         (settings.restores_owners ? ARCHIVE_EXTRACT_OWNER : 0);
}

}  // namespace

Extractor::Extractor(const ExtractSettings& settings, Complain complain)
    : settings_(settings),
      complain_(std::move(complain)),
      umask_(current_umask()),
      disk_(owned(archive_write_disk_new())),
      disk_options_(disk_options_for(settings)) {
  if (settings.goes_by_owners_names) archive_write_disk_set_standard_lookup(disk_.get());
}

std::optional<std::string> Extractor::place_of(const std::string& path, const std::string& member) {
  if (leads_upwards(path)) {
    complain_(Trouble::kFailure,
              member + " is refused, since " + (path == member ? "its name" : path) + " contains '..'");
    return std::nullopt;
  }
  if (path.starts_with('/') && !std::exchange(has_warned_of_slashes_, true))
    complain_(Trouble::kWarning, "Removing leading `/' from member names");
  const std::optional<std::string> rest = strip_components(path, settings_.stripped_components);
  if (!rest) return std::nullopt;
  // A slash or a dot at its end would make the system follow a link there.
  std::string place;
  for (const std::string_view component : components_of(*rest))
    place.append(place.empty() ? "" : "/").append(component);
  return place.empty() ? "." : place;
}

/// Whether it was there before. This notes the folders that are about to be made.
bool Extractor::is_old(const std::string& place) {
  std::string path = ".";
  for (const std::string_view component : components_of(place)) {
    if (!exists(path)) new_folders_.insert(path);
    path.append("/").append(component);
  }
  return exists(path) && !new_folders_.contains(path);
}

void Extractor::extract(archive_entry* entry, TarReader& reader) {
  const std::string member = path_of(entry);
  const std::optional<std::string> place = place_of(member, member);
  if (!place) return;
  if (const char* const target = archive_entry_hardlink(entry)) {
    const std::optional<std::string> target_place = place_of(target, member);
    if (!target_place && !leads_upwards(target)) complain_(Trouble::kFailure, member + ": its target is stripped away");
    if (!target_place) return;
    archive_entry_copy_hardlink(entry, target_place->c_str());
  }
  const bool is_folder = archive_entry_filetype(entry) == AE_IFDIR;
  if (settings_.keeps_old_files && is_old(*place)) {
    if (!is_folder) complain_(Trouble::kFailure, member + " exists, and is kept");
    return;
  }
  if (!settings_.restores_permissions) archive_entry_set_perm(entry, archive_entry_perm(entry) & ACCESSPERMS & ~umask_);

  // Damage shows only as a member is read, and must not cost the file that it would replace.
  const bool is_new = !exists(*place);
  const bool replaces = archive_entry_size(entry) > 0 && !is_new;
  const std::string written = replaces ? temporary_name_beside(*place) : *place;
  const timespec time{archive_entry_mtime(entry), archive_entry_mtime_nsec(entry)};
  const Entry placed = owned(archive_entry_clone(entry));
  archive_entry_copy_pathname(placed.get(), written.c_str());
  if (!write_header(placed.get(), *place, is_new, member)) return;
  bool is_whole = write(placed.get(), reader, member);
  if (is_whole && replaces) {
    // An empty folder gives way, as in tar.
    rmdir(ShortPath(*place).c_str());
    is_whole = std::rename(ShortPath(written).c_str(), ShortPath(*place).c_str()) == 0;
    if (!is_whole) complain_(Trouble::kFailure, member + " cannot be replaced: " + errno_text());
  }
  if (!is_whole) unlink(ShortPath(written).c_str());
  if (is_folder) folder_times_.emplace_back(*place, time);
}

/// Looking for links on the way takes three system calls for each folder, and longer than a small file does. A member
/// changes nothing above itself, so the next new file in the same folder needs no second look.
bool Extractor::write_header(archive_entry* entry, const std::string& place, bool is_new, const std::string& member) {
  const std::string folder = place.substr(0, place.rfind('/') + 1);
  const bool is_file = archive_entry_filetype(entry) == AE_IFREG && archive_entry_hardlink(entry) == nullptr;
  const bool is_safe = is_new && is_file && linkless_folder_ == folder;
  archive_write_disk_set_options(disk_.get(), disk_options_ & ~(is_safe ? ARCHIVE_EXTRACT_SECURE_SYMLINKS : 0));
  const int result = archive_write_header(disk_.get(), entry);
  archive_write_disk_set_options(disk_.get(), disk_options_);
  linkless_folder_ = result == ARCHIVE_OK ? std::optional(folder) : std::nullopt;
  return check(result, member);
}

bool Extractor::write(archive_entry* entry, TarReader& reader, const std::string& member) {
  bool is_written = true;
  const auto take = [&](u64 offset, View bytes) {
    if (!is_written) return;
    // It calls a full disk a warning.
    const auto result = archive_write_data_block(disk_.get(), bytes.data(), bytes.size(), static_cast<i64>(offset));
    is_written = check(result < ARCHIVE_OK ? ARCHIVE_FAILED : ARCHIVE_OK, member);
  };
  const bool is_sound = archive_entry_size(entry) == 0 || reader.read_data(take);
  return check(archive_write_finish_entry(disk_.get()), member) && is_sound && is_written;
}

bool Extractor::check(la_ssize_t result, const std::string& member) {
  if (result == ARCHIVE_FATAL) throw Error(ErrorKind::kIo, member + ": " + error_of(disk_));
  if (result < ARCHIVE_OK)
    complain_(result == ARCHIVE_WARN ? Trouble::kWarning : Trouble::kFailure, member + ": " + error_of(disk_));
  return result >= ARCHIVE_WARN;
}

void Extractor::finish() {
  // libarchive waits with a folder's time only if it has made that folder. No link can have taken the place of a
  // folder on the way to one of these, since only an empty folder is ever replaced.
  for (const auto& [place, time] : folder_times_) {
    const std::array<timespec, 2> times{{{0, UTIME_OMIT}, time}};
    utimensat(AT_FDCWD, ShortPath(place).c_str(), times.data(), AT_SYMLINK_NOFOLLOW);
  }
  check(archive_write_close(disk_.get()), "a folder");
}

}  // namespace kbzip::folder

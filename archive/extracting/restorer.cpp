// The order matters. A new owner drops capabilities and set-ID bits, attributes need the right to write, a mode
// changes an access list's mask, and the time comes last.
#include "archive/extracting/restorer.hpp"

#include <fcntl.h>

#include "archive/access_list.hpp"
#include "base/platform/files.hpp"
#include "base/platform/process.hpp"

namespace kbzip::folder {
namespace {

using platform::Attributes;
using Type = TarEntry::Type;

constexpr mode_t kSetIds = S_ISUID | S_ISGID;

std::array<timespec, 2> times_of(const TarEntry& entry) {
  return {{{0, UTIME_OMIT}, {entry.mtime.seconds, entry.mtime.nanoseconds}}};
}

}  // namespace

Restorer::Restorer(const ExtractSettings& settings, int root, Complaints& complaints)
    : restores_permissions_(settings.restores_permissions.value_or(geteuid() == 0)),
      restores_owners_(settings.restores_owners.value_or(geteuid() == 0)),
      root_hands_down_a_list_(Attributes(platform::path_of(root) + "/.").get(platform::kDefaultAccessList)),
      umask_(platform::current_umask()),
      owners_(settings.names_owners),
      complaints_(complaints) {}

mode_t Restorer::first_mode(const TarEntry& entry) const {
  const mode_t mode = entry.mode & ACCESSPERMS & (restores_permissions_ ? ACCESSPERMS : ~umask_);
  const mode_t needed = entry.type == Type::kFolder ? S_IRWXU : entry.attributes.empty() ? 0 : S_IWUSR;
  return (restores_owners_ || !entry.access_list.empty() ? mode & S_IRWXU : mode) | needed;
}

mode_t Restorer::last_mode(const TarEntry& entry, const struct stat& now) {
  // A folder keeps the set-group-ID bit that it has inherited.
  if (!restores_permissions_) return (entry.mode & ACCESSPERMS & ~umask_) | (now.st_mode & ALLPERMS & ~ACCESSPERMS);
  if (entry.type == Type::kFolder || (entry.mode & kSetIds) == 0) return entry.mode;
  // A program must not run with the rights of whoever happens to extract it.
  const bool has_user = now.st_uid == owners_.users.local_number(entry.user);
  const bool has_group = now.st_gid == owners_.groups.local_number(entry.group);
  return entry.mode & ~((has_user ? 0 : S_ISUID) | (has_group ? 0 : S_ISGID));
}

void Restorer::check(bool has_worked, const TarEntry& entry, const std::string& what) {
  if (!has_worked) complaints_.fail(entry.name + ": cannot restore its " + what + ": " + errno_text());
}

void Restorer::restore_owner(const TarEntry& entry, const std::function<int(uid_t, gid_t)>& change) {
  if (!restores_owners_) return;
  const u64 user = owners_.users.local_number(entry.user);
  const u64 group = owners_.groups.local_number(entry.group);
  errno = EOVERFLOW;
  check(std::max(user, group) < UINT32_MAX && change(user, group) == 0, entry, "owner");
}

void Restorer::restore_attributes(const TarEntry& entry, const Attributes& attributes) {
  for (const auto& [name, value] : entry.attributes) {
    if (name == platform::kAccessList || name == platform::kDefaultAccessList) continue;
    if (attributes.set(name.c_str(), value)) continue;
    // Another system's attributes, or root's, are nothing that this user could have.
    const bool is_beyond_us = errno == ENOTSUP || errno == EPERM || errno == EACCES;
    complaints_.add(is_beyond_us ? Trouble::kWarning : Trouble::kFailure,
                    entry.name + ": cannot restore its attribute " + name + ": " + errno_text());
  }
}

void Restorer::restore_access_list(const TarEntry& entry, const Attributes& attributes, const char* name,
                                   const std::string& text) {
  const auto stored = entry.attributes.find(name);
  if (text.empty() && stored == entry.attributes.end()) {
    // What it has inherited from a folder of an earlier extraction goes, and what the user's target hands down stays.
    if (!root_hands_down_a_list_) attributes.remove(name);
    return;
  }
  const std::optional<std::string> list = text.empty() ? stored->second : access_list_attribute(text, owners_);
  errno = EINVAL;
  check(list && attributes.set(name, *list), entry, "access list");
}

void Restorer::restore_access_lists(const TarEntry& entry, const Attributes& attributes) {
  if (!restores_permissions_) return;
  restore_access_list(entry, attributes, platform::kAccessList, entry.access_list);
  if (entry.type == Type::kFolder)
    restore_access_list(entry, attributes, platform::kDefaultAccessList, entry.default_access_list);
}

void Restorer::restore(const TarEntry& entry, int descriptor) {
  restore_owner(entry, [&](uid_t user, gid_t group) { return fchown(descriptor, user, group); });
  const Attributes attributes(descriptor);
  restore_attributes(entry, attributes);
  // Otherwise it has its mode already, under any list that its folder hands down.
  if (entry.type == Type::kFolder || restores_permissions_ || restores_owners_ || !entry.access_list.empty() ||
      !entry.attributes.empty()) {
    struct stat now {};
    check(fstat(descriptor, &now) == 0 && fchmod(descriptor, last_mode(entry, now)) == 0, entry, "mode");
  }
  restore_access_lists(entry, attributes);
  check(futimens(descriptor, times_of(entry).data()) == 0, entry, "time");
}

void Restorer::restore(const TarEntry& entry, int folder, const std::string& name) {
  const char* const path = name.c_str();
  restore_owner(entry,
                [&](uid_t user, gid_t group) { return fchownat(folder, path, user, group, AT_SYMLINK_NOFOLLOW); });
  const Attributes attributes(platform::path_of(folder) + "/" + name);
  restore_attributes(entry, attributes);
  if (entry.type != Type::kSymbolicLink) {
    struct stat now {};
    check(fstatat(folder, path, &now, AT_SYMLINK_NOFOLLOW) == 0 && !S_ISLNK(now.st_mode) &&
              fchmodat(folder, path, last_mode(entry, now), 0) == 0,
          entry, "mode");
    restore_access_lists(entry, attributes);
  }
  check(utimensat(folder, path, times_of(entry).data(), AT_SYMLINK_NOFOLLOW) == 0, entry, "time");
}

}  // namespace kbzip::folder

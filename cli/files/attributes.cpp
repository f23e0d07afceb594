#include "cli/files/attributes.hpp"

#include <linux/limits.h>
#include <sys/xattr.h>

#include <array>
#include <climits>
#include <cstring>
#include <string_view>
#include <vector>

namespace kbzip::cli {
namespace {

constexpr const char* kAccessList = "system.posix_acl_access";

/// Access lists have rules of their own, and signatures are of the other file's bytes.
bool carries_over(std::string_view name) {
  return !name.starts_with("system.") && name != "security.ima" && name != "security.evm";
}

/// Those that the user or the file system may not have are left out.
void copy_extended(int input, int output) {
  const ssize_t length = flistxattr(input, nullptr, 0);
  if (length <= 0) return;
  std::vector<char> names(length + 1);
  std::vector<char> value(XATTR_SIZE_MAX);
  if (flistxattr(input, names.data(), length) < 0) return;
  for (const char* name = names.data(); name < &names.back() && *name != '\0'; name += std::strlen(name) + 1) {
    const ssize_t size = carries_over(name) ? fgetxattr(input, name, value.data(), value.size()) : -1;
    if (size >= 0) fsetxattr(output, name, value.data(), size, 0);
  }
}

/// Returns false if the input has an access list that the output did not get.
bool copy_access_list(int input, int output, bool same_group) {
  // One that the output inherited from its folder could let in more readers.
  fremovexattr(output, kAccessList);
  const ssize_t size = fgetxattr(input, kAccessList, nullptr, 0);
  if (size <= 0) return true;
  std::vector<char> list(size);
  return same_group && fgetxattr(input, kAccessList, list.data(), list.size()) == size &&
         fsetxattr(output, kAccessList, list.data(), list.size(), 0) == 0;
}

}  // namespace

void copy_attributes(const InputFile& input, int output) {
  const struct stat& from = input.status();
  const bool same_group = fchown(output, static_cast<uid_t>(-1), from.st_gid) == 0;
  const bool same_owner = fchown(output, from.st_uid, static_cast<gid_t>(-1)) == 0;
  // After the owner, whose change drops capabilities, and before the mode, which may forbid writing.
  copy_extended(input.descriptor(), output);
  mode_t mode = from.st_mode & ALLPERMS & ~((same_owner ? 0 : S_ISUID) | (same_group ? 0 : S_ISGID));
  // Under another group, people move between "group" and "other", so both must have been allowed to read.
  const bool all_may_read = (mode & S_IRGRP) != 0 && (mode & S_IROTH) != 0;
  if (!copy_access_list(input.descriptor(), output, same_group) || (!same_group && !all_may_read)) {
    mode &= ~(S_IRWXG | S_IRWXO);
  }
  // Where these fail, as on FAT, the file stays private and the data is still worth having.
  fchmod(output, mode);
  const std::array times{from.st_atim, from.st_mtim};
  futimens(output, times.data());
}

void give_usual_mode(int output) {
  static const mode_t mask = [] {
    const mode_t current = umask(0);
    umask(current);
    return current;
  }();
  fchmod(output, DEFFILEMODE & ~mask);
}

}  // namespace kbzip::cli

#include "cli/files/attributes.hpp"

#include <sys/xattr.h>

#include <array>
#include <vector>

namespace kbzip::cli {
namespace {

constexpr const char* kAccessList = "system.posix_acl_access";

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

}  // namespace kbzip::cli

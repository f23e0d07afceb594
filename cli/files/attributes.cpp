#include "cli/files/attributes.hpp"

#include <array>
#include <climits>
#include <cstring>
#include <string_view>
#include <vector>
#include "base/platform/attributes.hpp"
#include "base/platform/files.hpp"
#include "base/platform/process.hpp"

namespace kbzip::cli {
namespace {

using platform::Attributes;
using platform::kAccessList;

/// Access lists have rules of their own, and signatures are of the other file's bytes.
bool carries_over(std::string_view name) {
  return !name.starts_with("system.") && name != "security.ima" && name != "security.evm";
}

/// Those that the user or the file system may not have are left out.
void copy_extended(int input, int output) {
  const auto attributes = Attributes(input).all();
  if (!attributes) return;
  for (const auto& [name, value] : *attributes) {
    if (carries_over(name)) Attributes(output).set(name.c_str(), value);
  }
}

/// Returns false if the input has an access list that the output did not get.
bool copy_access_list(int input, int output, bool same_group) {
  // One that the output inherited from its folder could let in more readers.
  Attributes(output).remove(kAccessList);
  const std::optional<std::string> list = Attributes(input).get(kAccessList);
  return !list || (same_group && Attributes(output).set(kAccessList, *list));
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
  const std::array times{platform::access_time(from), platform::modification_time(from)};
  futimens(output, times.data());
}

void give_usual_mode(int output) {
  static const mode_t mask = platform::current_umask();
  fchmod(output, DEFFILEMODE & ~mask);
}

}  // namespace kbzip::cli

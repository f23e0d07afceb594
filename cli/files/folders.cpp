#include "cli/files/folders.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <set>
#include <system_error>
#include <vector>

#include "cli/files/identity.hpp"

namespace kbzip::cli {
namespace {

std::vector<std::string> sorted_names_in(const std::string& folder, const FolderWalk& walk) {
  namespace fs = std::filesystem;
  std::vector<std::string> names;
  std::error_code error;
  fs::directory_iterator entry(ShortPath(folder).text(), error);
  for (; !error && entry != fs::directory_iterator(); entry.increment(error)) names.push_back(entry->path().filename());
  if (error) walk.complain("Can't read folder " + folder + ": " + error.message() + ".");
  std::ranges::sort(names);
  return names;
}

/// `above` has the folders on the way here. A link back to one of them would never end.
void walk_below(const std::string& folder, const FolderWalk& walk, std::set<FileIdentity>& above) {
  const std::string prefix = folder.empty() || folder.ends_with('/') ? folder : folder + "/";
  for (const std::string& name : sorted_names_in(folder.empty() ? "." : folder, walk)) {
    const std::string path = prefix + name;
    const std::optional<struct stat> status = walk.follows_links ? target_status(path) : entry_status(path);
    if (!status) {
      walk.complain("Can't open input file " + path + ": " + std::generic_category().message(errno) + ".");
      continue;
    }
    if (S_ISREG(status->st_mode)) walk.take(path);
    const bool is_wanted_folder = S_ISDIR(status->st_mode) && (!walk.enters || walk.enters(path));
    if (!is_wanted_folder || above.contains(identity_of(*status))) continue;
    above.insert(identity_of(*status));
    walk_below(path, walk, above);
    above.erase(identity_of(*status));
  }
}

}  // namespace

void walk_folder(const std::string& folder, const FolderWalk& walk) {
  std::set<FileIdentity> above;
  if (const auto status = target_status(folder.empty() ? "." : folder)) above.insert(identity_of(*status));
  walk_below(folder, walk, above);
}

bool is_folder(const std::string& path) {
  const std::optional<struct stat> entry = entry_status(path);
  return entry && S_ISDIR(entry->st_mode);
}

void make_folders_for(const std::string& path) {
  for (std::size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1))
    mkdir(ShortPath(path.substr(0, slash)).c_str(), ACCESSPERMS);
}

}  // namespace kbzip::cli

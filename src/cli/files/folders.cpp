
#include "cli/files/folders.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <vector>

namespace kbzip::cli {

void walk_folder(const std::string& folder, const std::function<void(const std::string&)>& take,
                 const std::function<void(const std::string&)>& complain) {
  namespace fs = std::filesystem;
  std::vector<fs::directory_entry> entries;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator(); entry.increment(error))
    entries.push_back(*entry);
  if (error) complain("Can't read folder " + folder + ": " + error.message() + ".");
  std::ranges::sort(entries);
  for (const fs::directory_entry& entry : entries) {
    const fs::file_type type = entry.symlink_status(error).type();
    if (error) complain("Can't open input file " + entry.path().string() + ": " + error.message() + ".");
    if (type == fs::file_type::directory) walk_folder(entry.path(), take, complain);
    if (type == fs::file_type::regular) take(entry.path());
  }
}

bool is_folder(const std::string& path) {
  struct stat entry {};
  return lstat(path.c_str(), &entry) == 0 && S_ISDIR(entry.st_mode);
}

}  // namespace kbzip::cli

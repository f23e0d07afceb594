#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>
#include <utility>

#include "base/file_version.hpp"
#include "base/short_path.hpp"

namespace kbzip::cli {

/// Of the file that `path` leads to. If there is none, errno says why.
inline std::optional<struct stat> target_status(const std::string& path) {
  struct stat status {};
  return stat(ShortPath(path).c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

/// The same, but of a link itself.
inline std::optional<struct stat> entry_status(const std::string& path) {
  struct stat status {};
  return lstat(ShortPath(path).c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

inline bool leads_to_folder(const std::string& path) {
  const std::optional<struct stat> status = target_status(path);
  return status && S_ISDIR(status->st_mode);
}

}  // namespace kbzip::cli

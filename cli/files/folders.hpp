#pragma once

#include <functional>
#include <string>

namespace kbzip::cli {

struct FolderWalk {
  using PathHandler = std::function<void(const std::string&)>;

  PathHandler take;      ///< Gets the path of each regular file, in the order of their names.
  PathHandler complain;  ///< Gets a message for each folder or entry that cannot be read.
  /// If set, a folder is entered only if this accepts its path.
  std::function<bool(const std::string&)> enters = nullptr;
  bool follows_links = false;
};

/// Visits all below `folder`. An empty one means the working folder, whose paths then have nothing in front.
void walk_folder(const std::string& folder, const FolderWalk& walk);

/// A link to a folder is none, unless a slash follows it.
bool is_folder(const std::string& path);

/// Creates the folders that lead to the file `path`, as far as it can.
void make_folders_for(const std::string& path);

}  // namespace kbzip::cli

#pragma once

#include "cli/mount/mounted_tree.hpp"

namespace kbzip::cli {

struct MountSettings {
  std::string archive;  ///< As the list of mounts shows it.
  std::string folder;
  std::string fuse_options;
  bool stays_in_foreground = false;
};

/// Serves the tree until it is unmounted. In the background, the calling process exits once the mount is ready.
/// No other thread may be running, since it would not survive the fork.
void serve(const folder::MountedTree& tree, const MountSettings& settings);

}  // namespace kbzip::cli

#pragma once

#include <tuple>

#include "base/platform/files.hpp"

namespace kbzip {

/// Equal for all names of one file.
using FileIdentity = std::pair<dev_t, ino_t>;

inline FileIdentity identity_of(const struct stat& status) { return {status.st_dev, status.st_ino}; }

/// It differs once the file has been written to.
inline auto version_of(const struct stat& file) {
  const timespec modified = platform::modification_time(file);
  const timespec changed = platform::change_time(file);
  return std::tuple(identity_of(file), file.st_size, modified.tv_sec, modified.tv_nsec, changed.tv_sec,
                    changed.tv_nsec);
}

}  // namespace kbzip

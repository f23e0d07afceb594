// Finds all that is to be packed, before any of it is read.
#pragma once

#include <sys/types.h>

#include <deque>
#include <set>
#include <span>

#include "archive/complaint.hpp"
#include "base/bytes.hpp"
#include "base/file_version.hpp"

namespace kbzip::folder {

/// A file or a folder that the user has named.
struct Root {
  std::string base;  ///< The folder that a relative path starts from. Empty for the working one.
  std::string path;
};

struct WalkSettings {
  std::vector<std::string> excluded;  ///< Globs.
  bool recurses = true;
  bool stays_on_one_file_system = false;
  std::set<FileIdentity> own_outputs;  ///< An archive must not hold itself.
};

/// There may be millions, so it holds only what ordering needs.
struct Member {
  std::string source;          ///< Where it is read from.
  u64 size = 0;                ///< Of its data. 0 for all but the first name of a file.
  u32 name_start = 0;          ///< Its name in the archive is the end of `source`.
  u16 mode = 0;                ///< With its type.
  bool has_fine_time = false;  ///< A fraction of a second takes an extended header.
  bool links_afar = false;     ///< Whether it is a symbolic link that is absolute or leads upwards.

  [[nodiscard]] std::string_view name() const {
    return name_start < source.size() ? std::string_view(source).substr(name_start) : ".";
  }
};

/// It grows without being copied.
using Members = std::deque<Member>;

/// In the order of `tar --sort=name`: the roots as they are given, and each folder before its entries.
Members list_members(std::span<const Root> roots, const WalkSettings& settings, const Complain& complain);

}  // namespace kbzip::folder

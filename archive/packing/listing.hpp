// Finds all that is to be packed, before any of it is read.
#pragma once

#include <deque>
#include <set>
#include <span>

#include "archive/complaint.hpp"
#include "base/file_version.hpp"

namespace kbzip::folder {

/// There may be millions, so it holds only what ordering needs.
struct ListedFile {
  std::string source;              ///< Where it is read from.
  u64 size = 0;                    ///< Of its data. 0 for all but the first name of a file.
  u32 name_start = 0;              ///< Its name in the archive is the end of `source`.
  u16 mode = 0;                    ///< With its type.
  bool has_fine_time : 1 = false;  ///< A fraction of a second takes an extended header.
  bool links_afar : 1 = false;     ///< Whether it is a symbolic link that is absolute or leads upwards.
  bool is_followed : 1 = false;    ///< Whether a link there stands for what it leads to.

  [[nodiscard]] std::string_view name() const {
    return name_start < source.size() ? std::string_view(source).substr(name_start) : ".";
  }
};

/// It grows without being copied.
using Listing = std::deque<ListedFile>;

/// What it is if a file has gone or cannot be read.
inline Trouble failed_read(const PackSettings& settings) {
  return settings.ignores_failed_reads ? Trouble::kWarning : Trouble::kFailure;
}

/// In the order of `tar --sort=name`: the names as they are given, and each folder before its entries.
/// An archive must not hold itself, so `own_outputs` are left out.
Listing list_files(std::span<const Names> files, const PackSettings& settings,
                   const std::set<FileIdentity>& own_outputs, Complaints& complaints);

/// Whether two members would have the same place.
bool has_name_twice(const Listing& listing);

}  // namespace kbzip::folder

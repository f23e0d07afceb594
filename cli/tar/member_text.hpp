#pragma once

#include "kbzip/tar_entry.hpp"

namespace kbzip::cli {

/// A line with its name. A folder's ends in a slash.
std::string member_name_line(const TarEntry& member);

/// A line as from `tar -tv`.
std::string member_line(const TarEntry& member, bool names_owners);

}  // namespace kbzip::cli

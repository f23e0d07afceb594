#pragma once

#include "archive/libarchive.hpp"

namespace kbzip::cli {

/// A line with its name. A folder's ends in a slash.
std::string member_name_line(archive_entry* entry);

/// A line as from `tar -tv`.
std::string member_line(archive_entry* entry, bool names_owners);

}  // namespace kbzip::cli

// The values of tar's flags, and the lists that it reads.
#pragma once

#include <string>
#include <vector>

#include "archive/owners.hpp"

namespace kbzip::cli {

/// "@SECONDS", "now", an ISO date with or without a time and a zone, or a file whose name starts with "/" or ".".
TarTime parse_time(const std::string& text);

/// A name, a number, or both as "NAME:NUMBER".
TarOwner parse_owner(const std::string& text, folder::OwnerTable::Kind kind);

/// All of a file, or with "-" of standard input.
std::string read_list_file(const std::string& path);

/// Those that are not empty.
std::vector<std::string> entries_in(std::string_view list, char separator);

/// Turns escapes such as \n and \101 into their bytes, as tar does with a list's lines.
std::string unquoted(std::string_view line);

}  // namespace kbzip::cli

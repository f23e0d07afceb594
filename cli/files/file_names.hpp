#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cli/args/command.hpp"

namespace kbzip::cli {

/// The suffix of `path` that marks it as being in `format`, or in any format, if it has one.
std::optional<std::string_view> archive_suffix(const std::string& path, std::optional<Format> format = std::nullopt);

/// The format that the suffix of `path` stands for.
std::optional<Format> format_by_suffix(const std::string& path);

/// The file that the command makes of `path`. An unknown suffix gains ".out".
std::string output_name(const Command& command, const std::string& path);

/// With its closing slash.
std::string folder_of(const std::string& path);

}  // namespace kbzip::cli

#pragma once

#include <span>
#include <string>
#include "cli/args/flags.hpp"

namespace kbzip::cli {

/// It fits a screen of 24 lines.
std::string help_text(const std::string& program);
std::string long_help_text(const std::string& program);
std::string version_text();

/// Each group's flags, under its title.
std::string flags_help(std::span<const FlagGroup> groups);

/// The list of flags for "man", or the completion script for "bash" or "zsh". `programs` all take those flags.
std::string generated_text(const std::string& what, const std::vector<std::string>& programs,
                           std::span<const FlagGroup> groups);

}  // namespace kbzip::cli

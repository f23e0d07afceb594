#pragma once

#include <string>

namespace kbzip::cli {

/// It fits a screen of 24 lines.
std::string help_text(const std::string& program);
std::string long_help_text(const std::string& program);
std::string version_text();

/// The list of flags for "man", or the completion script for "bash" or "zsh".
std::string generated_text(const std::string& what);

}  // namespace kbzip::cli

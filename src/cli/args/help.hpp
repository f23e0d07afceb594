#pragma once

#include <string>

namespace kbzip::cli {

std::string help_text(const std::string& program);
std::string version_text();

}  // namespace kbzip::cli

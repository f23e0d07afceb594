// Finds the code in ELF, PE and Mach-O files, and ELF's tables of symbols and relocations.
#pragma once

#include <string_view>
#include <vector>
#include "model/split/detector.hpp"

namespace kbzip::code {

std::vector<std::string_view> executable_signatures();
std::vector<Region> find_sections(const Scan& scan);

}  // namespace kbzip::code

// Finds the code in ELF, PE and Mach-O files, and ELF's tables.
#pragma once

#include "model/split/code/elf_sections.hpp"

namespace kbzip::code {

std::vector<std::string_view> executable_signatures();

/// For `instructions`, `elf` and `branches`.
std::vector<Item> find_x86_64_code(const Scan& scan);
std::vector<Item> find_elf_tables(const Scan& scan);
std::vector<Region> find_other_code(const Scan& scan);

}  // namespace kbzip::code

// Finds the code in ELF, PE and Mach-O files, and ELF's tables.
#pragma once

#include "model/split/code/elf_sections.hpp"

namespace kbzip::code {

/// The most that the lists of its instructions and their references may take, for each byte of code.
inline constexpr size_t kDisassemblyPerByte = 5;

std::vector<std::string_view> executable_signatures();

/// For `instructions`, `elf` and `branches`.
std::vector<Item> find_x86_64_code(const Scan& scan);
std::vector<Item> find_elf_tables(const Scan& scan);
std::vector<Region> find_other_code(const Scan& scan);

}  // namespace kbzip::code

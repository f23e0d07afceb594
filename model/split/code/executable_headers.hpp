// Reads from the headers of ELF, PE and Mach-O files where their code and their tables lie.
#pragma once

#include "model/split/code/elf_sections.hpp"

namespace kbzip::code {

inline constexpr std::string_view kElfSignature = "\177ELF";
inline constexpr std::string_view kPeSignature = "MZ";
inline constexpr std::string_view kMachOSignature = "\xCF\xFA\xED\xFE";

enum class Machine : u8 { kOther, kX86, kX86With64Bits, kArm64 };

/// Offsets count from the file's start, and may reach past its end.
struct Executable {
  Machine machine = Machine::kOther;
  std::vector<Section> code;
  std::vector<Section> tables;
};

/// As much as its headers tell before they end, or the work does.
Executable read_executable(View file, Work& work);

}  // namespace kbzip::code

// The names of fields and values are those of each format's specification.
#include "model/split/code/executable_headers.hpp"

#include "base/field_reader.hpp"

namespace kbzip::code {
namespace {

struct Field {
  u64 offset;
  u64 size;
};

/// A format's numbers for the machines.
struct MachineNumbers {
  u64 x86;
  u64 x86_64;
  u64 arm64;

  [[nodiscard]] Machine machine_of(u64 number) const {
    if (number == x86_64) return Machine::kX86With64Bits;
    if (number == arm64) return Machine::kArm64;
    return number == x86 ? Machine::kX86 : Machine::kOther;
  }
};

namespace elf {

constexpr size_t kClassAt = 4;
constexpr size_t kDataAt = 5;
constexpr u8 kClass64 = 2;
constexpr u8 kBigEndian = 2;
constexpr Field kMachine{18, 2};
constexpr MachineNumbers kMachines{3, 62, 183};

struct Fields {
  Field e_phoff, e_shoff, e_phentsize, e_phnum, e_shentsize, e_shnum, e_shstrndx;
  Field p_flags, p_offset, p_filesz;
  Field sh_name, sh_type, sh_flags, sh_addr, sh_offset, sh_size;
};
// clang-format off
constexpr Fields kFields32{{28, 4}, {32, 4}, {42, 2}, {44, 2}, {46, 2}, {48, 2}, {50, 2},
                           {24, 4}, {4, 4}, {16, 4},
                           {0, 4}, {4, 4}, {8, 4}, {12, 4}, {16, 4}, {20, 4}};
constexpr Fields kFields64{{32, 8}, {40, 8}, {54, 2}, {56, 2}, {58, 2}, {60, 2}, {62, 2},
                           {4, 4}, {8, 8}, {32, 8},
                           {0, 4}, {4, 4}, {8, 8}, {16, 8}, {24, 8}, {32, 8}};
// clang-format on

enum SectionType : u32 { kProgbits = 1, kSymtab = 2, kRela = 4, kRel = 9, kDynsym = 11, kGnuHash = 0x6FFFFFF6 };
constexpr u64 kSectionIsWritable = 1;
constexpr u64 kSectionIsExecutable = 4;
constexpr u64 kSegmentIsExecutable = 1;

std::optional<TableType> table_type_of(u64 type, u64 flags, std::string_view name) {
  if (type == kSymtab) return kSymbols;
  if (type == kDynsym) return kDynamicSymbols;
  if (type == kRela) return kRelocationsWithAddends;
  if (type == kRel) return kRelocations;
  if (type == kGnuHash) return kSymbolHashes;
  if (name == ".dynstr") return kSymbolNames;
  if (name == ".eh_frame") return kFrames;
  if (name == ".eh_frame_hdr") return kFrameIndex;
  return type == kProgbits && (flags & kSectionIsWritable) != 0 ? std::optional(kRelocatedData) : std::nullopt;
}

}  // namespace elf

namespace pe {

constexpr Field kHeaderOffset{60, 4};
constexpr std::string_view kSignature{"PE\0\0", 4};
// From that signature on.
constexpr Field kMachine{4, 2};
constexpr Field kNumberOfSections{6, 2};
constexpr Field kSizeOfOptionalHeader{20, 2};
constexpr u64 kHeaderSize = 24;
constexpr MachineNumbers kMachines{0x14C, 0x8664, 0xAA64};
// In a section's entry.
constexpr Field kSizeOfRawData{16, 4};
constexpr Field kPointerToRawData{20, 4};
constexpr Field kCharacteristics{36, 4};
constexpr u64 kSectionSize = 40;
constexpr u64 kIsExecutable = 0x20000000;

}  // namespace pe

namespace mach_o {

constexpr Field kCpuType{4, 4};
constexpr Field kCommandCount{16, 4};
constexpr u64 kHeaderSize = 32;
// A header with this signature is never one for 32 bits.
constexpr MachineNumbers kMachines{UINT64_MAX, 0x01000007, 0x0100000C};
// In a command.
constexpr Field kCommand{0, 4};
constexpr Field kCommandSize{4, 4};
constexpr Field kSectionCount{64, 4};
constexpr u64 kSegmentCommand = 0x19;
constexpr u64 kSegmentCommandSize = 72;
// In a section's entry.
constexpr Field kSize{40, 8};
constexpr Field kOffset{48, 4};
constexpr Field kFlags{64, 4};
constexpr u64 kSectionSize = 80;
constexpr u64 kPureInstructions = 0x80000000;

}  // namespace mach_o

class HeaderReader {
 public:
  HeaderReader(View file, Work& work)
      : file_(file),
        is_big_endian_(as_text(file).starts_with(kElfSignature) && file.size() > elf::kDataAt &&
                       file[elf::kDataAt] == elf::kBigEndian),
        in_(file, is_big_endian_ ? std::endian::big : std::endian::little),
        work_(work) {}

  void read_elf() {
    const bool is_wide = in_.number(elf::kClassAt, 1) == elf::kClass64;
    const elf::Fields& fields = is_wide ? elf::kFields64 : elf::kFields32;
    found.machine = elf::kMachines.machine_of(get(elf::kMachine));
    const u32 style = (is_wide ? kHasWideWords : 0) | (is_big_endian_ ? kIsBigEndian : 0);
    // The sections' table is at the end, and may be in the next window. The segments' is at the front.
    if (get(fields.e_shoff) != 0 && get(fields.e_shoff) < file_.size()) return read_elf_sections(fields, style);
    for (u64 i = 0; i < get(fields.e_phnum) && pay_for_entry(); ++i) {
      const u64 entry = get(fields.e_phoff) + i * get(fields.e_phentsize);
      if ((get(fields.p_flags, entry) & elf::kSegmentIsExecutable) != 0)
        found.code.push_back({get(fields.p_offset, entry), get(fields.p_filesz, entry)});
    }
  }

  void read_pe() {
    // Two letters are met often, so they are ruled out without an exception.
    if (file_.size() < pe::kHeaderOffset.offset + pe::kHeaderOffset.size) return;
    const u64 header = get(pe::kHeaderOffset);
    if (!starts_with(slice(file_, header, pe::kSignature.size()), as_view(pe::kSignature))) return;
    found.machine = pe::kMachines.machine_of(get(pe::kMachine, header));
    for (u64 i = 0; i < get(pe::kNumberOfSections, header) && pay_for_entry(); ++i) {
      const u64 entry = header + pe::kHeaderSize + get(pe::kSizeOfOptionalHeader, header) + i * pe::kSectionSize;
      if ((get(pe::kCharacteristics, entry) & pe::kIsExecutable) != 0)
        found.code.push_back({get(pe::kPointerToRawData, entry), get(pe::kSizeOfRawData, entry)});
    }
  }

  void read_mach_o() {
    found.machine = mach_o::kMachines.machine_of(get(mach_o::kCpuType));
    u64 command = mach_o::kHeaderSize;
    for (u64 left = get(mach_o::kCommandCount); left > 0 && pay_for_entry(); --left) {
      const bool is_segment = get(mach_o::kCommand, command) == mach_o::kSegmentCommand;
      const u64 count = is_segment ? get(mach_o::kSectionCount, command) : 0;
      for (u64 i = 0; i < count && pay_for_entry(); ++i) {
        const u64 entry = command + mach_o::kSegmentCommandSize + i * mach_o::kSectionSize;
        if ((get(mach_o::kFlags, entry) & mach_o::kPureInstructions) != 0)
          found.code.push_back({get(mach_o::kOffset, entry), get(mach_o::kSize, entry)});
      }
      command += get(mach_o::kCommandSize, command);
    }
  }

  Executable found;

 private:
  /// A field of the structure that starts at `start`.
  [[nodiscard]] u64 get(Field field, u64 start = 0) const { return in_.number(start + field.offset, field.size); }

  /// It is kept and sorted as well as read.
  bool pay_for_entry() {
    constexpr u64 kWorkPerEntry = 512;
    return work_.spend(kWorkPerEntry);
  }

  void read_elf_sections(const elf::Fields& fields, u32 style) {
    constexpr size_t kLongestName = 16;
    const auto entry_of = [&](u64 number) { return get(fields.e_shoff) + number * get(fields.e_shentsize); };
    const u64 names = get(fields.sh_offset, entry_of(get(fields.e_shstrndx)));
    for (u64 i = 0; i < get(fields.e_shnum) && pay_for_entry(); ++i) {
      const u64 entry = entry_of(i);
      const u64 type = get(fields.sh_type, entry);
      const u64 flags = get(fields.sh_flags, entry);
      const std::string_view name = as_text(slice(file_, names + get(fields.sh_name, entry), kLongestName));
      Section section{get(fields.sh_offset, entry), get(fields.sh_size, entry), get(fields.sh_addr, entry)};
      if (type == elf::kProgbits && (flags & elf::kSectionIsExecutable) != 0) {
        found.code.push_back(section);
      } else if (const auto table_type = elf::table_type_of(type, flags, name.substr(0, name.find('\0')))) {
        section.type = *table_type | style;
        found.tables.push_back(section);
      }
    }
  }

  View file_;
  bool is_big_endian_;
  FieldReader in_;
  Work& work_;
};

}  // namespace

Executable read_executable(View file, Work& work) {
  HeaderReader reader(file, work);
  const bool is_whole = survives([&] {
    if (as_text(file).starts_with(kElfSignature)) reader.read_elf();
    if (as_text(file).starts_with(kPeSignature)) reader.read_pe();
    if (as_text(file).starts_with(kMachOSignature)) reader.read_mach_o();
  });
  if (!is_whole) work.spend(Work::kPerFailure);
  return std::move(reader.found);
}

}  // namespace kbzip::code

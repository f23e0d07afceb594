#include "model/split/code/executables.hpp"

#include <map>

#include "base/field_reader.hpp"

namespace kbzip::code {
namespace {

constexpr std::string_view kElf = "\177ELF";
constexpr std::string_view kPe = "MZ";
constexpr std::string_view kMachO = "\xCF\xFA\xED\xFE";

enum class Machine : u8 { kOther, kX86, kX86With64Bits, kArm64 };

/// Offsets count from the file's start, and may reach past its end.
struct Executable {
  Machine machine = Machine::kOther;
  std::vector<Section> code;
  std::vector<Section> tables;
};

class HeaderReader {
 public:
  /// Spends `entries_left`, so that false headers cannot take long.
  HeaderReader(View file, size_t& entries_left)
      : file_(file),
        in_(file, as_text(file).starts_with(kElf) && file.size() > 5 && file[5] == 2),
        entries_left_(entries_left) {}

  void read_elf() {
    constexpr u64 kExecutableSegment = 1;
    const u64 word = in_.number(4, 1) == 2 ? 8 : 4;
    const u64 number = in_.number(18, 2);
    found.machine = number == 3     ? Machine::kX86
                    : number == 62  ? Machine::kX86With64Bits
                    : number == 183 ? Machine::kArm64
                                    : Machine::kOther;
    const u64 sizes = 30 + 3 * word;  // Where the sizes and numbers of both tables' entries stand.
    const u64 sections = in_.number(24 + 2 * word, word);
    // The sections' table is at the end, and may be in the next window. The segments' is at the front.
    if (sections != 0 && sections < file_.size()) return read_elf_sections(sections, sizes, word);
    for (u64 i = 0; i < in_.number(sizes + 2, 2) && spend(); ++i) {
      const u64 entry = in_.number(24 + word, word) + i * in_.number(sizes, 2);
      if ((in_.number(entry + (word == 8 ? 4 : 24), 4) & kExecutableSegment) != 0)
        found.code.push_back({in_.number(entry + word, word), in_.number(entry + 4 * word, word)});
    }
  }

  void read_pe() {
    constexpr u64 kSectionSize = 40;
    constexpr u64 kExecutable = 0x20000000;
    constexpr u64 kOffsetOfHeader = 60;
    // Two letters are met often, so they are ruled out without an exception.
    if (file_.size() < kOffsetOfHeader + 4) return;
    const u64 header = in_.number(kOffsetOfHeader, 4);
    if (!starts_with(slice(file_, header, 4), std::array<u8, 4>{'P', 'E', 0, 0})) return;
    const u64 number = in_.number(header + 4, 2);
    found.machine = number == 0x14C    ? Machine::kX86
                    : number == 0x8664 ? Machine::kX86With64Bits
                    : number == 0xAA64 ? Machine::kArm64
                                       : Machine::kOther;
    for (u64 i = 0; i < in_.number(header + 6, 2) && spend(); ++i) {
      const u64 entry = header + 24 + in_.number(header + 20, 2) + i * kSectionSize;
      if ((in_.number(entry + 36, 4) & kExecutable) != 0)
        found.code.push_back({in_.number(entry + 20, 4), in_.number(entry + 16, 4)});
    }
  }

  void read_mach_o() {
    constexpr u64 kSegmentCommand = 0x19;
    constexpr u64 kCommandSize = 72;
    constexpr u64 kSectionSize = 80;
    constexpr u64 kOnlyInstructions = 0x80000000;
    const u64 number = in_.number(4, 4);
    found.machine = number == 0x01000007   ? Machine::kX86With64Bits
                    : number == 0x0100000C ? Machine::kArm64
                                           : Machine::kOther;
    u64 command = 32;
    for (u64 left = in_.number(16, 4); left > 0 && spend(); --left, command += in_.number(command + 4, 4)) {
      const u64 count = in_.number(command, 4) == kSegmentCommand ? in_.number(command + 64, 4) : 0;
      for (u64 i = 0; i < count && spend(); ++i) {
        const u64 entry = command + kCommandSize + i * kSectionSize;
        if ((in_.number(entry + 64, 4) & kOnlyInstructions) != 0)
          found.code.push_back({in_.number(entry + 48, 4), in_.number(entry + 40, 8)});
      }
    }
  }

  Executable found;

 private:
  bool spend() {
    if (entries_left_ == 0) return false;
    --entries_left_;
    return true;
  }

  void read_elf_sections(u64 table, u64 sizes, u64 word) {
    constexpr u64 kWritable = 1;
    constexpr u64 kExecutable = 4;
    const u64 entry_size = in_.number(sizes + 4, 2);
    const u64 names = in_.number(table + in_.number(sizes + 8, 2) * entry_size + 8 + 2 * word, word);
    const u32 style = (word == 8 ? kHasWideWords : 0) | (file_[5] == 2 ? kIsBigEndian : 0);
    for (u64 i = 0; i < in_.number(sizes + 6, 2) && spend(); ++i) {
      const u64 entry = table + i * entry_size;
      const u64 type = in_.number(entry + 4, 4);
      const u64 flags = in_.number(entry + 8, word);
      Section section{in_.number(entry + 8 + 2 * word, word), in_.number(entry + 8 + 3 * word, word),
                      in_.number(entry + 8 + word, word)};
      if (type == kProgramBits && (flags & kExecutable) != 0) {
        found.code.push_back(section);
      } else if (const auto table_type =
                     table_type_of(type, as_text(slice(file_, names + in_.number(entry, 4), kLongestName)),
                                   (flags & kWritable) != 0)) {
        section.type = *table_type | style;
        found.tables.push_back(section);
      }
    }
  }

  static constexpr u64 kProgramBits = 1;
  static constexpr size_t kLongestName = 16;

  static std::optional<TableType> table_type_of(u64 type, std::string_view name, bool is_writable) {
    name = name.substr(0, name.find('\0'));
    if (type == 2 || type == 11) return type == 2 ? kSymbols : kDynamicSymbols;
    if (type == 4 || type == 9) return type == 4 ? kRelocationsWithAddends : kRelocations;
    if (type == 0x6FFFFFF6) return kSymbolHashes;
    if (name == ".dynstr") return kSymbolNames;
    if (name == ".eh_frame") return kFrames;
    if (name == ".eh_frame_hdr") return kFrameIndex;
    return type == kProgramBits && is_writable ? std::optional(kRelocatedData) : std::nullopt;
  }

  View file_;
  FieldReader in_;
  size_t& entries_left_;
};

/// Cuts sections to the file, sorts them, and drops any that overlap.
void tidy(std::vector<Section>& sections, View file) {
  std::ranges::stable_sort(sections, {}, &Section::offset);
  u64 end = 0;
  std::erase_if(sections, [&](Section& section) {
    section.size = slice(file, section.offset, section.size).size();
    if (section.size == 0 || section.offset < end) return true;
    end = section.offset + section.size;
    return false;
  });
}

/// Calls `visit(start, file, executable)` for each that starts after all sections of the one before.
template <class Visit>
void visit_executables(const Scan& scan, Visit&& visit) {
  constexpr size_t kSmallestEntry = 32;
  size_t entries_left = scan.window.size() / kSmallestEntry + 64;
  size_t done = 0;
  for (const size_t start : scan.hits) {
    if (start < done) continue;
    const View file = scan.rest_of_member(start);
    HeaderReader reader(file, entries_left);
    survives([&] {
      if (as_text(file).starts_with(kElf)) reader.read_elf();
      if (as_text(file).starts_with(kPe)) reader.read_pe();
      if (as_text(file).starts_with(kMachO)) reader.read_mach_o();
    });
    for (std::vector<Section>* sections : {&reader.found.code, &reader.found.tables}) {
      tidy(*sections, file);
      if (!sections->empty()) done = std::max<size_t>(done, start + sections->back().offset + sections->back().size);
    }
    visit(start, file, reader.found);
  }
}

/// Sections that only padding parts are one, as are the functions of an object file.
std::vector<Interval> joined_code(const Executable& executable) {
  constexpr size_t kLongestPadding = 64;
  std::vector<Interval> joined;
  for (const Section& section : executable.code) {
    if (joined.empty() || section.offset > joined.back().end + kLongestPadding) joined.push_back({section.offset, 0});
    joined.back().end = section.offset + section.size;
  }
  return joined;
}

}  // namespace

std::vector<std::string_view> executable_signatures() { return {kElf, kPe, kMachO}; }

std::vector<Item> find_x86_64_code(const Scan& scan) {
  // A shorter section is not worth its cuts.
  constexpr size_t kShortest = 256;
  std::vector<Item> items;
  // The context mixer reads instructions best as they stand.
  if (scan.environment.extreme) return items;
  visit_executables(scan, [&](size_t start, View /*file*/, const Executable& executable) {
    if (executable.machine != Machine::kX86With64Bits) return;
    for (const Interval code : joined_code(executable)) {
      const size_t part = divide_up(code.size(), divide_up(code.size(), scan.longest));
      // Code lies in memory as it does in its file, so offsets serve as addresses.
      for (size_t at = code.begin; at < code.end && code.size() >= kShortest; at += part)
        items.push_back({{start + at, start + std::min(code.end, at + part)}, static_cast<u32>(start), 0, at});
    }
  });
  return items;
}

std::vector<Item> find_elf_tables(const Scan& scan) {
  std::vector<Item> items;
  visit_executables(scan, [&](size_t start, View file, const Executable& executable) {
    size_t count = 0;
    for (const Section& section : useful_tables(file, executable.tables)) {
      const Interval span{start + section.offset, start + section.offset + section.size};
      if (span.size() > scan.longest || scan.is_a_copy_of_one(span)) continue;
      items.push_back({span, static_cast<u32>(start + count / kMostTablesInFile), section.type, section.address});
      ++count;
    }
  });
  return items;
}

std::vector<Region> find_other_code(const Scan& scan) {
  constexpr size_t kShortest = 8 * kKiB;
  std::vector<Region> regions;
  visit_executables(scan, [&](size_t start, View /*file*/, const Executable& executable) {
    const u32 unit = executable.machine == Machine::kArm64 ? 4 : 1;
    for (const Section& code : executable.code) {
      if (executable.machine == Machine::kOther || code.size < kShortest) continue;
      regions.push_back(
          {start + code.offset, start + code.offset + code.size / unit * unit, {Kind::kCode, {.element = unit}}, unit});
    }
  });
  return regions;
}

}  // namespace kbzip::code

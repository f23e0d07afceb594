#include "model/split/code/executables.hpp"

#include <algorithm>
#include <array>
#include "base/field_reader.hpp"

namespace kbzip::code {
namespace {

constexpr std::string_view kElf = "\177ELF";
constexpr std::string_view kPe = "MZ";
constexpr std::string_view kMachO = "\xCF\xFA\xED\xFE";

// A shorter section is not worth its cuts.
constexpr size_t kShortestCode = 8 * kKiB;
constexpr size_t kShortestTable = 16 * kKiB;
// Real files have far fewer, and a false header must not take long.
constexpr u64 kMostSections = 256;

/// The size of an instruction's smallest part. 0 for a machine that has no filter.
enum Machine : u8 { kOther = 0, kX86 = 1, kArm64 = 4 };

class SectionReader {
 public:
  SectionReader(View file, size_t start, std::vector<Region>& regions)
      : file_(file), in_(file, false), start_(start), regions_(regions) {}

  void read_elf() {
    enum SectionType : u8 {
      kProgramBits = 1,
      kSymbols = 2,
      kRelocationsWithAddends = 4,
      kRelocations = 9,
      kDynamicSymbols = 11
    };
    constexpr u64 kExecutableSection = 4;
    constexpr u64 kExecutableSegment = 1;
    if (in_.number(5, 1) != 1) return;  // Big-endian.
    const u64 word = in_.number(4, 1) == 2 ? 8 : 4;
    const u64 number = in_.number(18, 2);
    const Machine machine = number == 3 || number == 62 ? kX86 : number == 183 ? kArm64 : kOther;
    const u64 sizes = 30 + 3 * word;  // Where the sizes and numbers of both tables' entries stand.
    const u64 sections = in_.number(24 + 2 * word, word);
    // The sections' table is at the end, and may be in the next window. The segments' is at the front.
    if (sections == 0 || sections >= file_.size()) {
      for (u64 i = 0; i < std::min(kMostSections, in_.number(sizes + 2, 2)); ++i) {
        const u64 entry = in_.number(24 + word, word) + i * in_.number(sizes, 2);
        if ((in_.number(entry + (word == 8 ? 4 : 24), 4) & kExecutableSegment) != 0)
          add_code(in_.number(entry + word, word), in_.number(entry + 4 * word, word), machine);
      }
      return;
    }
    for (u64 i = 0; i < std::min(kMostSections, in_.number(sizes + 6, 2)); ++i) {
      const u64 entry = sections + i * in_.number(sizes + 4, 2);
      const u64 type = in_.number(entry + 4, 4);
      const u64 offset = in_.number(entry + 8 + 2 * word, word);
      const u64 size = in_.number(entry + 8 + 3 * word, word);
      if (type == kProgramBits && (in_.number(entry + 8, word) & kExecutableSection) != 0)
        add_code(offset, size, machine);
      if (type == kSymbols || type == kDynamicSymbols || type == kRelocations || type == kRelocationsWithAddends)
        add_table(offset, size, in_.number(entry + 16 + 5 * word, word));
    }
  }

  void read_pe() {
    constexpr u64 kSectionSize = 40;
    constexpr u64 kExecutable = 0x20000000;
    constexpr u64 kOffsetOfHeader = 60;
    if (file_.size() < kShortestCode) return;
    const u64 header = in_.number(kOffsetOfHeader, 4);
    if (!starts_with(slice(file_, header, 4), std::array<u8, 4>{'P', 'E', 0, 0})) return;
    const u64 number = in_.number(header + 4, 2);
    const Machine machine = number == 0x14C || number == 0x8664 ? kX86 : number == 0xAA64 ? kArm64 : kOther;
    for (u64 i = 0; i < std::min(kMostSections, in_.number(header + 6, 2)); ++i) {
      const u64 entry = header + 24 + in_.number(header + 20, 2) + i * kSectionSize;
      if ((in_.number(entry + 36, 4) & kExecutable) != 0)
        add_code(in_.number(entry + 20, 4), in_.number(entry + 16, 4), machine);
    }
  }

  void read_mach_o() {
    constexpr u64 kSegmentCommand = 0x19;
    constexpr u64 kCommandSize = 72;
    constexpr u64 kSectionSize = 80;
    constexpr u64 kOnlyInstructions = 0x80000000;
    const u64 number = in_.number(4, 4);
    const Machine machine = number == 0x01000007 ? kX86 : number == 0x0100000C ? kArm64 : kOther;
    u64 sections_left = kMostSections;
    u64 command = 32;
    for (u64 left = std::min(kMostSections, in_.number(16, 4)); left > 0;
         --left, command += in_.number(command + 4, 4)) {
      const u64 count =
          in_.number(command, 4) == kSegmentCommand ? std::min(sections_left, in_.number(command + 64, 4)) : 0;
      sections_left -= count;
      for (u64 i = 0; i < count; ++i) {
        const u64 entry = command + kCommandSize + i * kSectionSize;
        if ((in_.number(entry + 64, 4) & kOnlyInstructions) != 0)
          add_code(in_.number(entry + 48, 4), in_.number(entry + 40, 8), machine);
      }
    }
  }

 private:
  void add_code(u64 offset, u64 size, Machine machine) {
    size = slice(file_, offset, size).size();
    if (machine == kOther || size < kShortestCode) return;
    regions_.push_back(
        {start_ + offset, start_ + offset + size / machine * machine, {Kind::kCode, {.element = machine}}, machine});
  }

  void add_table(u64 offset, u64 size, u64 entry_size) {
    constexpr u64 kLargestEntry = 24;
    size = slice(file_, offset, size).size();
    if (entry_size == 0 || entry_size > kLargestEntry || size < kShortestTable) return;
    regions_.push_back({start_ + offset, start_ + offset + size / entry_size * entry_size, {Kind::kArray}, entry_size});
  }

  View file_;
  FieldReader in_;
  size_t start_;
  std::vector<Region>& regions_;
};

}  // namespace

std::vector<std::string_view> executable_signatures() { return {kElf, kPe, kMachO}; }

std::vector<Region> find_sections(const Scan& scan) {
  std::vector<Region> regions;
  for (const size_t start : scan.hits) {
    if (!regions.empty() && start < regions.back().end) continue;
    const View file = scan.rest_of_member(start);
    SectionReader reader(file, start, regions);
    survives([&] {
      if (as_text(file).starts_with(kElf)) reader.read_elf();
      if (as_text(file).starts_with(kPe)) reader.read_pe();
      if (as_text(file).starts_with(kMachO)) reader.read_mach_o();
    });
  }
  return regions;
}

}  // namespace kbzip::code

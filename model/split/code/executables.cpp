#include "model/split/code/executables.hpp"

#include "model/split/code/executable_headers.hpp"

namespace kbzip::code {
namespace {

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
  scan.try_each(scan.hits, [&](size_t start, Work& work) {
    const View file = scan.rest_of_member(start);
    Executable executable = read_executable(file, work);
    size_t end = 0;
    for (std::vector<Section>* sections : {&executable.code, &executable.tables}) {
      tidy(*sections, file);
      if (!sections->empty()) end = std::max<size_t>(end, start + sections->back().offset + sections->back().size);
    }
    visit(start, file, executable);
    return end;
  });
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

std::vector<std::string_view> executable_signatures() { return {kElfSignature, kPeSignature, kMachOSignature}; }

std::vector<Item> find_x86_64_code(const Scan& scan) {
  // A shorter section is not worth its cuts.
  constexpr size_t kShortest = 256;
  std::vector<Item> items;
  // The context mixer reads instructions best as they stand.
  if (scan.environment.strength == Strength::kStrongest) return items;
  visit_executables(scan, [&](size_t start, View /*file*/, const Executable& executable) {
    if (executable.machine != Machine::kX86With64Bits) return;
    for (const Interval code : joined_code(executable)) {
      const size_t part = divide_up(code.size(), divide_up(code.size(), scan.longest));
      // Code lies in memory as it does in its file, so offsets serve as addresses.
      for (size_t at = code.begin; at < code.end && code.size() >= kShortest; at += part) {
        const Interval span{start + at, start + std::min(code.end, at + part)};
        items.push_back({.span = span,
                         .file = static_cast<u32>(start),
                         .address = at,
                         .kept_memory = kDisassemblyPerByte * span.size()});
      }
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
      items.push_back({.span = span,
                       .file = static_cast<u32>(start + count / kMostTablesInFile),
                       .form = section.type,
                       .address = section.address,
                       .kept_memory = span.size()});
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

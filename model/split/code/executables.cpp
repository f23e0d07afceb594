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

/// Compiled x86-64 code has a 64-bit MOV, LEA or arithmetic with a byte every dozen bytes or so.
bool looks_like_x86_64(View probe) {
  constexpr u8 kRexW = 0x48;
  constexpr u8 kRexBits = 0x07;
  constexpr std::string_view kUsualOpcodes = "\x89\x8B\x8D\x83";
  constexpr size_t kLongestGap = 48;
  size_t count = 0;
  for (size_t i = 0; i + 1 < probe.size(); ++i)
    count +=
        (probe[i] & ~kRexBits) == kRexW && kUsualOpcodes.find(static_cast<char>(probe[i + 1])) != kUsualOpcodes.npos
            ? 1
            : 0;
  return count * kLongestGap > probe.size();
}

/// The code in the rest of an executable whose headers lie in an earlier window.
std::vector<Interval> find_code_without_headers(View rest) {
  constexpr size_t kZone = 32 * kKiB;
  constexpr size_t kProbe = kKiB;
  constexpr size_t kLongestGap = 4 * kZone;
  constexpr size_t kShortest = 8 * kZone;
  std::vector<Interval> runs;
  for (size_t at = 0; at + kZone <= rest.size(); at += kZone) {
    if (!looks_like_x86_64(rest.subspan(at + kZone / 2, kProbe))) continue;
    if (runs.empty() || at > runs.back().end + kLongestGap) runs.push_back({at, at});
    runs.back().end = at + kZone;
  }
  std::erase_if(runs, [](Interval run) { return run.size() < kShortest; });
  return runs;
}

}  // namespace

std::vector<std::string_view> executable_signatures() { return {kElfSignature, kPeSignature, kMachOSignature}; }

std::vector<Item> find_x86_64_code(const Scan& scan) {
  // A shorter section is not worth its cuts.
  constexpr size_t kShortest = 256;
  std::vector<Item> items;
  // The context mixer reads instructions best as they stand.
  if (scan.environment.strength == Strength::kStrongest) return items;
  const auto add_code = [&](size_t start, std::span<const Interval> sections) {
    for (const Interval code : sections) {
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
  };
  size_t first_header = scan.search_work;
  visit_executables(scan, [&](size_t start, View /*file*/, const Executable& executable) {
    if (executable.machine != Machine::kOther) first_header = std::min(first_header, start);
    if (executable.machine == Machine::kX86With64Bits) add_code(start, joined_code(executable));
  });
  const bool starts_within_member = !scan.members.empty() && scan.members[0].begin == 0;
  // The streams of another split hold no such rest.
  if (starts_within_member && !scan.environment.is_in_container) {
    std::vector<Interval> runs = find_code_without_headers(slice(scan.rest_of_member(0), 0, first_header));
    std::erase_if(runs, [&](Interval run) { return scan.is_a_copy(run); });
    add_code(0, runs);
  }
  std::ranges::sort(items, {}, [](const Item& item) { return item.span.begin; });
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

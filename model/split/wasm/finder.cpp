#include "model/split/wasm/finder.hpp"

namespace kbzip::wasm {
namespace {

constexpr std::string_view kSignature{"\0asm\1\0\0\0", 8};
constexpr u8 kCodeSection = 10;
// Eleven standard sections can come before the code, and a few custom ones.
constexpr size_t kMostSections = 32;
// An item ends once it has this much. So a module that shares only some of its code with another can leave that to
// the repeats, and a function that cannot be read costs little.
constexpr size_t kItemSize = 32 * kKiB;

/// As far as `module` reaches, which may be cut short. Empty if there is none.
View code_section_of(View module) {
  ByteReader in(module.subspan(kSignature.size()));
  for (size_t i = 0; i < kMostSections; ++i) {
    const u8 id = in.byte();
    const u64 size = in.varint(UINT32_MAX);
    if (id == kCodeSection) return slice(in.rest(), 0, size);
    in.take(size);
  }
  return {};
}

/// The next whole functions. They are empty at the section's end, or where it is cut or damaged.
View take_functions(ByteReader& section) {
  const View start = section.rest();
  size_t size = 0;
  const bool is_sound = survives([&] {
    while (size < kItemSize && !section.at_end()) {
      section.take(section.varint());
      size = start.size() - section.rest().size();
    }
  });
  if (!is_sound) section = {};
  return start.first(size);
}

}  // namespace

std::vector<std::string_view> signatures() { return {kSignature}; }

std::vector<Item> find_functions(const Scan& scan) {
  std::vector<Item> items;
  scan.try_each(scan.hits, [&](size_t start, Work& work) -> size_t {
    const View module = scan.rest_of_member(start);
    if (module.size() < kSignature.size()) return 0;
    ByteReader section(code_section_of(module));
    section.varint();  // The number of functions.
    size_t done = 0;
    for (View functions = take_functions(section); !functions.empty(); functions = take_functions(section)) {
      const size_t begin = functions.data() - scan.window.data();
      const Interval span{begin, begin + functions.size()};
      done = span.end;
      const bool is_left_to_repeats = scan.is_a_copy_of_one(span) || scan.is_a_distant_copy(span);
      if (span.size() <= scan.longest && !is_left_to_repeats)
        items.push_back({.span = span, .file = static_cast<u32>(start), .passing_memory = span.size()});
    }
    // Its functions may prove unreadable.
    work.spend(Work::kPerFailure);
    return done;
  });
  return items;
}

}  // namespace kbzip::wasm

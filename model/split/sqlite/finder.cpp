#include "model/split/sqlite/finder.hpp"

#include <bit>

#include "model/split/sqlite/page.hpp"

namespace kbzip::sqlite {
namespace {

constexpr std::string_view kSignature = "SQLite format 3";

/// Of the blocks that deleted cells have left. Each starts with the next one's offset and its own size.
size_t freed_size(View page) {
  size_t size = 0;
  for (size_t at = read_u16(&page[1]); at != 0 && at + 4 <= page.size();) {
    size += read_u16(&page[at + 2]);
    const size_t next = read_u16(&page[at]);
    at = next > at ? next : 0;
  }
  return size;
}

/// For a leaf with some cells, which with its free blocks reach from where its header says to its reserved bytes.
std::optional<PageForm> form_of_leaf(View page) {
  constexpr size_t kFewestCells = 2;
  const std::optional<std::vector<Cell>> cells = page[0] >= kIndexLeaf ? read_cells(page) : std::nullopt;
  if (!cells || cells->size() < kFewestCells) return std::nullopt;
  size_t end = read_u16(&page[5]) + freed_size(page) + page[7];
  for (const Cell& cell : *cells) end += cell.size;
  if (end > page.size() || page.size() - end > UINT8_MAX) return std::nullopt;
  return PageForm{page.size(), page.size() - end};
}

/// For a window that starts inside a database: where its first whole page starts, and the form of its pages.
std::optional<std::pair<size_t, PageForm>> find_page_grid(View bytes) {
  constexpr size_t kSearched = 4 * kLargestPage;
  constexpr size_t kPagesToConfirm = 16;
  // Any stretch of a database has zeros in its pages' headers, and text has none.
  if (find_byte(slice(bytes, 0, kSearched), 0, 0) == std::min(bytes.size(), kSearched)) return std::nullopt;
  size_t looks_left = 256;
  for (size_t at = 0; at < kSearched && at + kSmallestPage <= bytes.size() && looks_left > 0; ++at) {
    // A leaf whose pointers end before its content starts, and lead into that.
    const u8* const page = &bytes[at];
    if (page[0] != kTableLeaf && page[0] != kIndexLeaf) continue;
    const size_t first_freed = read_u16(page + 1);
    const size_t count = read_u16(page + 3);
    const size_t content = read_u16(page + 5);
    const size_t first_cell = read_u16(page + 8);
    constexpr u8 kMostFragments = 60;
    if (count == 0 || content < header_size(page[0]) + kPointerSize * count || page[7] > kMostFragments) continue;
    if (first_cell < content || (first_freed != 0 && first_freed < content)) continue;
    --looks_left;
    for (size_t size = std::max(kSmallestPage, std::bit_ceil(first_cell));
         size <= kLargestPage && at + size <= bytes.size(); size *= 2) {
      const std::optional<PageForm> form = form_of_leaf(bytes.subspan(at, size));
      if (!form) continue;
      for (size_t next = at + size; next < at + kPagesToConfirm * size && next + size <= bytes.size(); next += size) {
        if (form_of_leaf(bytes.subspan(next, size)) == form) return std::pair(at % size, *form);
      }
    }
  }
  return std::nullopt;
}

/// What the model holds for a page: its rows as text, twice, and a few words for each value.
size_t memory_for(View page) {
  constexpr size_t kMemoryPerValue = 24;
  return 2 * page.size() + kMemoryPerValue * most_values_in(page);
}

/// In equal parts that a megablock can hold, with their memory.
void add_pages(Interval pages, PageForm form, u64 first_address, const Scan& scan, std::vector<Item>& items) {
  const size_t page_size = form.size;
  const size_t count = pages.size() / page_size;
  std::vector<u64> memory_before(count + 1, 0);
  for (size_t i = 0; i < count; ++i)
    memory_before[i + 1] = memory_before[i] + memory_for(scan.window.subspan(pages.begin + i * page_size, page_size));
  const u64 most_memory = (kMostWorkingMemory - 1) * u64{scan.longest};
  const size_t parts =
      std::max(divide_up(count, scan.longest / page_size), divide_up(memory_before.back(), most_memory));
  for (size_t first = 0; first < count;) {
    size_t end = std::min(count, first + divide_up(count, parts));
    while (end > first + 1 && memory_before[end] - memory_before[first] > most_memory) --end;
    const Interval span{pages.begin + first * page_size, pages.begin + end * page_size};
    // Two states of one database share most of their pages.
    if (!scan.is_a_copy(span))
      items.push_back({.span = span,
                       .file = static_cast<u32>(items.size()),
                       .form = form.packed(),
                       .address = first_address == kUnknownPlace ? kUnknownPlace : first_address + first * page_size,
                       .kept_memory = memory_before[end] - memory_before[first]});
    first = end;
  }
}

/// Old releases of SQLite leave the count in the header at 0, or as it was. Two counters then disagree.
u64 stated_page_count(View header) {
  constexpr size_t kChangeCounterAt = 24;
  constexpr size_t kPageCountAt = 28;
  constexpr size_t kValidForAt = 92;
  const u64 count = read_u32(&header[kPageCountAt]);
  return count != 0 && read_u32(&header[kChangeCounterAt]) == read_u32(&header[kValidForAt]) ? count : UINT32_MAX;
}

}  // namespace

std::vector<std::string_view> signatures() { return {kSignature}; }

std::vector<Item> find_pages(const Scan& scan) {
  std::vector<Item> items;
  const View first_member = scan.members.empty() || scan.members[0].begin != 0 ? View() : scan.rest_of_member(0);
  const View before_any_header = slice(first_member, 0, scan.hits.empty() ? SIZE_MAX : scan.hits[0]);
  if (const auto grid = find_page_grid(slice(before_any_header, 0, scan.search_work)))
    add_pages({grid->first, before_any_header.size()}, grid->second, kUnknownPlace, scan, items);
  scan.try_each(scan.hits, [&](size_t start, Work& /*work*/) -> size_t {
    constexpr size_t kPageSizeAt = 16;
    constexpr size_t kReservedAt = 20;
    const View file = scan.rest_of_member(start);
    if (file.size() < kSmallestPage) return 0;
    const size_t page_size = read_u16(&file[kPageSizeAt]) == 1 ? kLargestPage : read_u16(&file[kPageSizeAt]);
    if (page_size < kSmallestPage || !std::has_single_bit(page_size)) return 0;
    const size_t end = start + std::min<u64>(file.size(), stated_page_count(file) * page_size);
    add_pages({start, end}, {page_size, file[kReservedAt]}, 0, scan, items);
    return end;
  });
  return items;
}

}  // namespace kbzip::sqlite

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

/// Whether it is a leaf with some cells, which with its free blocks reach from where its header says to its end.
bool is_clear_leaf(View page) {
  constexpr size_t kFewestCells = 2;
  const std::optional<std::vector<Cell>> cells = page[0] >= kIndexLeaf ? read_cells(page) : std::nullopt;
  if (!cells || cells->size() < kFewestCells) return false;
  size_t used = 0;
  for (const Cell& cell : *cells) used += cell.size;
  return read_u16(&page[5]) + used + freed_size(page) + page[7] == page.size();
}

/// For a window that starts inside a database: where its first whole page starts, and the size of pages.
std::optional<std::pair<size_t, size_t>> find_page_grid(View bytes) {
  constexpr size_t kSearched = 4 * kLargestPage;
  constexpr size_t kPagesToConfirm = 16;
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
      if (!is_clear_leaf(bytes.subspan(at, size))) continue;
      for (size_t next = at + size; next < at + kPagesToConfirm * size && next + size <= bytes.size(); next += size) {
        if (is_clear_leaf(bytes.subspan(next, size))) return std::pair(at % size, size);
      }
    }
  }
  return std::nullopt;
}

/// In equal parts that a megablock can hold.
void add_pages(Interval pages, size_t page_size, bool starts_database, const Scan& scan, std::vector<Item>& items) {
  const size_t count = pages.size() / page_size;
  if (count == 0) return;
  const size_t part = divide_up(count, divide_up(count, scan.longest / page_size)) * page_size;
  for (size_t at = 0; at < count * page_size; at += part) {
    const Interval span{pages.begin + at, pages.begin + std::min(count * page_size, at + part)};
    // Two states of one database share most of their pages.
    if (!scan.is_a_copy(span))
      items.push_back(
          {span, static_cast<u32>(items.size()), static_cast<u32>(page_size), starts_database ? at : kUnknownPlace});
  }
}

}  // namespace

std::vector<std::string_view> signatures() { return {kSignature}; }

std::vector<Item> find_pages(const Scan& scan) {
  std::vector<Item> items;
  size_t done = 0;
  const View first_member = scan.members.empty() || scan.members[0].begin != 0 ? View() : scan.rest_of_member(0);
  const View before_any_header = slice(first_member, 0, scan.hits.empty() ? SIZE_MAX : scan.hits[0]);
  if (const auto grid = find_page_grid(before_any_header)) {
    done = before_any_header.size();
    add_pages({grid->first, done}, grid->second, false, scan, items);
  }
  for (const size_t start : scan.hits) {
    const View file = scan.rest_of_member(start);
    if (start < done || file.size() < kSmallestPage) continue;
    const size_t page_size = read_u16(&file[16]) == 1 ? kLargestPage : read_u16(&file[16]);
    if (page_size < kSmallestPage || !std::has_single_bit(page_size)) continue;
    // Old releases of SQLite leave the number of pages at 0.
    const u64 pages = read_u32(&file[28]);
    done = start + (pages == 0 ? file.size() : std::min<u64>(file.size(), pages * page_size));
    add_pages({start, done}, page_size, true, scan, items);
  }
  return items;
}

}  // namespace kbzip::sqlite

#include "model/split/sqlite/page.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace kbzip::sqlite {
namespace {

constexpr size_t kLongestVarint = 9;

/// How much of a payload stays in its page.
u64 local_size(u64 payload, u8 type, size_t page_size) {
  const u64 most = type == kTableLeaf ? page_size - 35 : (page_size - 12) * 64 / 255 - 23;
  if (payload <= most) return payload;
  const u64 least = (page_size - 12) * 32 / 255 - 23;
  const u64 filling = least + (payload - least) % (page_size - 4);
  return filling <= most ? filling : least;
}

std::optional<Cell> read_cell(View page, u32 offset) {
  const u8 type = page[0];
  View rest = slice(page, offset, page.size());
  Cell cell{offset, 0};
  if (type < kIndexLeaf) {
    if (rest.size() < kPageNumberSize) return std::nullopt;
    cell.child = read_u32(rest.data());
    rest = rest.subspan(kPageNumberSize);
  }
  bool is_padded = false;
  const auto take_number = [&] {
    is_padded = is_padded || (!rest.empty() && rest[0] == 0x80);
    return take_varint(rest);
  };
  const std::optional<u64> payload = type == kTableInterior ? 0 : take_number();
  const std::optional<u64> row_id = type == kTableInterior || type == kTableLeaf ? take_number() : 0;
  if (!payload || !row_id) return std::nullopt;
  const u64 local = local_size(*payload, type, page.size());
  const u64 stored = local + (local < *payload ? kPageNumberSize : 0);
  if (stored > rest.size()) return std::nullopt;
  cell.row_id = *row_id;
  if (local == *payload && !is_padded) cell.record = rest.first(local);
  cell.size = rest.data() + stored - (page.data() + offset);
  return cell;
}

}  // namespace

std::optional<u64> take_varint(View& bytes) {
  u64 value = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    const bool is_ninth = i + 1 == kLongestVarint;
    value = is_ninth ? value << 8U | bytes[i] : value << 7U | (bytes[i] & 0x7FU);
    if (!is_ninth && bytes[i] >= 0x80) continue;
    bytes = bytes.subspan(i + 1);
    return value;
  }
  return std::nullopt;
}

void put_big_varint(Bytes& out, u64 value) {
  if (value < 0x80) return out.push_back(value);
  const bool needs_nine = value >> 56U != 0;
  const u64 sevens = needs_nine ? value >> 8U : value;
  for (size_t left = needs_nine ? 8 : divide_up(std::bit_width(value), 7); left-- > 0;)
    out.push_back((sevens >> 7 * left & 0x7FU) | (left != 0 || needs_nine ? 0x80U : 0));
  if (needs_nine) out.push_back(value);
}

u64 value_size(u64 serial_type) {
  constexpr std::array<u8, 12> kSizes{0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0};
  return serial_type < kSizes.size() ? kSizes[serial_type] : (serial_type - 12) / 2;
}

u8 serial_type_of(i64 integer) {
  if (integer == 0 || integer == 1) return 8 + integer;
  const size_t bytes = std::bit_width(static_cast<u64>(integer < 0 ? ~integer : integer)) / 8 + 1;
  return bytes <= 4 ? bytes : bytes <= 6 ? 5 : 6;
}

std::optional<std::vector<Cell>> read_cells(View page) {
  if (!is_tree_page(page[0])) return std::nullopt;
  const size_t count = read_u16(&page[3]);
  const size_t pointers_end = header_size(page[0]) + kPointerSize * count;
  if (count == 0 || pointers_end > page.size()) return std::nullopt;
  std::vector<Cell> cells;
  for (size_t at = header_size(page[0]); at < pointers_end; at += kPointerSize) {
    const std::optional<Cell> cell = read_cell(page, read_u16(&page[at]));
    if (!cell || cell->offset < pointers_end) return std::nullopt;
    cells.push_back(*cell);
  }
  size_t floor = page.size();
  for (const u32 number : order_in_page(cells)) {
    if (cells[number].offset + cells[number].size > std::exchange(floor, cells[number].offset)) return std::nullopt;
  }
  return cells;
}

size_t most_values_in(View page) {
  const u8 type = page[0];
  const size_t pointers_end = header_size(type) + kPointerSize * read_u16(&page[3]);
  if (!is_tree_page(type) || pointers_end > page.size()) return 0;
  size_t count = 0;
  for (size_t at = header_size(type); at < pointers_end; at += kPointerSize) {
    View cell = slice(page, read_u16(&page[at]) + (type < kIndexLeaf ? kPageNumberSize : 0), page.size());
    take_varint(cell);
    if (type == kTableLeaf) take_varint(cell);
    count += type == kTableInterior ? 2 : std::min<u64>(take_varint(cell).value_or(0), page.size());
  }
  return std::min(count, page.size());
}

std::vector<u32> order_in_page(std::span<const Cell> cells) {
  std::vector<u32> order(cells.size());
  std::iota(order.begin(), order.end(), 0);
  const auto is_further_on = [&](u32 a, u32 b) { return cells[a].offset > cells[b].offset; };
  if (!std::ranges::is_sorted(order, is_further_on)) std::ranges::sort(order, is_further_on);
  return order;
}

}  // namespace kbzip::sqlite

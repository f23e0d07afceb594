// The b-tree pages of an SQLite database, as its "Database File Format" has them.
#pragma once

#include <optional>
#include <vector>

#include "base/byte_io.hpp"

namespace kbzip::sqlite {

enum PageType : u8 { kOtherPage = 0, kIndexInterior = 2, kTableInterior = 5, kIndexLeaf = 10, kTableLeaf = 13 };

inline constexpr size_t kSmallestPage = 512;
inline constexpr size_t kLargestPage = 65536;
inline constexpr size_t kPointerSize = 2;
inline constexpr size_t kPageNumberSize = 4;

inline size_t header_size(u8 type) { return type < kIndexLeaf ? 12 : 8; }
inline bool is_tree_page(u8 type) {
  return type == kIndexInterior || type == kTableInterior || type == kIndexLeaf || type == kTableLeaf;
}
inline u32 read_u16(const u8* bytes) { return __builtin_bswap16(load<u16>(bytes)); }
inline u32 read_u32(const u8* bytes) { return __builtin_bswap32(load<u32>(bytes)); }

/// SQLite's own varint, which is big-endian. Nothing if it runs past the end.
std::optional<u64> take_varint(View& bytes);
void put_big_varint(Bytes& out, u64 value);

/// The bytes of a value with this serial type.
u64 value_size(u64 serial_type);
/// The serial type that SQLite gives this integer.
u8 serial_type_of(i64 integer);

struct Cell {
  u32 offset;
  u32 size;
  u32 child = 0;
  u64 row_id = 0;
  View record = {};  ///< Empty if it overflows, or if one of the cell's numbers is longer than it need be.
};

/// The page's cells in the order of their keys. Nothing unless they all lie apart and within the page.
std::optional<std::vector<Cell>> read_cells(View page);

/// From the lengths of its records' headers, which takes far less time than reading its cells.
size_t most_values_in(View page);

/// The numbers of the cells, from the page's end to its start.
std::vector<u32> order_in_page(std::span<const Cell> cells);

}  // namespace kbzip::sqlite

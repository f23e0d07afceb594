#pragma once

#include "model/split/items.hpp"

namespace kbzip::sqlite {

std::vector<std::string_view> signatures();

struct PageForm {
  size_t size;
  size_t reserved;  ///< Bytes at each page's end that extensions keep for themselves, such as for a checksum.

  static PageForm of(const Item& item) { return {item.form >> 8U, item.form % 256}; }
  [[nodiscard]] u32 packed() const { return size << 8U | reserved; }
  bool operator==(const PageForm&) const = default;
};

/// Runs of whole pages. An item's form is a packed PageForm, and its address the place of its first byte in its
/// database, or kUnknownPlace.
std::vector<Item> find_pages(const Scan& scan);

inline constexpr u64 kUnknownPlace = UINT64_MAX;

}  // namespace kbzip::sqlite

#pragma once

#include "model/split/items.hpp"

namespace kbzip::sqlite {

std::vector<std::string_view> signatures();

/// Runs of whole pages. An item's form is the size of its pages, and its address the place of its first byte in its
/// database, or kUnknownPlace.
std::vector<Item> find_pages(const Scan& scan);

inline constexpr u64 kUnknownPlace = UINT64_MAX;

}  // namespace kbzip::sqlite

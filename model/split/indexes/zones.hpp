// Finds tables of 32-bit integers that lie close to their neighbours, at any alignment.
#pragma once

#include <vector>

#include "model/split/layout/extents.hpp"

namespace kbzip::indexes {

inline constexpr size_t kWord = sizeof(u32);
inline constexpr size_t kLongestStride = 8;

struct Zone {
  Interval span;  ///< Of whole words.
  size_t stride;  ///< Each word is close to the one so many before it.
};

/// In order and apart.
std::vector<Zone> find_zones(View data);

}  // namespace kbzip::indexes

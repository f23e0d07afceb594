// Long exact repeats, as the repeats split and a window's plan both store them.
#pragma once

#include <vector>

#include "base/bytes.hpp"

namespace kbzip {

/// `length` bytes at `position` equal those `distance` before. The two may overlap.
struct Repeat {
  u32 position;
  u32 length;
  u32 distance;

  [[nodiscard]] u32 end() const { return position + length; }
};

/// In order of position, and apart.
using Repeats = std::vector<Repeat>;

/// No repeat is shorter, which bounds how many a decoder must hold.
inline constexpr u32 kShortestRepeat = 16;

/// Three parts with different statistics: the count and gaps, the lengths, and the distances.
std::vector<Bytes> write_repeats(const Repeats& repeats);

/// Reads the parts one after another, and checks that every repeat lies within `size` bytes.
Repeats read_repeats(View map, size_t size);

/// Fills in a repeat from the bytes before it.
void replay(const Repeat& repeat, u8* data);

/// A repeat is three numbers, each of at least one byte.
inline size_t most_repeats_in(size_t map_size) { return map_size / 3; }

}  // namespace kbzip

// Long exact repeats, as the repeats split and a window's plan both store them.
#pragma once

#include <vector>

#include "base/bytes.hpp"

namespace kbzip {

/// `length` bytes at `position` equal those `distance` before. The two may overlap.
///
/// A far repeat copies from the window's history. Its distance is kFar plus the number of its shift in a RepeatMap, so
/// that it can be clipped like any other.
struct Repeat {
  static constexpr u32 kFar = 1U << 31U;

  u32 position;
  u32 length;
  u32 distance;

  [[nodiscard]] u32 end() const { return position + length; }
  [[nodiscard]] bool is_far() const { return distance >= kFar; }
};

/// In order of position, and apart.
using Repeats = std::vector<Repeat>;

/// No repeat is shorter, which bounds how many a decoder must hold.
inline constexpr u32 kShortestRepeat = 16;

/// Three parts with different statistics: the count and gaps, the lengths, and the distances.
std::vector<Bytes> write_repeats(const Repeats& repeats);

/// Reads the parts one after another, and checks that every repeat lies within `size` bytes.
Repeats read_repeats(View map, size_t size);

/// Whether one of the repeats covers all from `begin` to `end`.
bool is_within_one(const Repeats& repeats, size_t begin, size_t end);

/// A window's repeats, near and far.
struct RepeatMap {
  Repeats repeats;
  std::vector<i64> shifts;  ///< From a position in the window to an address in its history.

  [[nodiscard]] u64 address_of(const Repeat& far) const { return far.position + shifts[far.distance - Repeat::kFar]; }
  /// It is joined to the last one if it goes on from there.
  void add_far(u32 position, u32 length, i64 shift);
};

/// The three parts of the near repeats, and if there are far ones, three of those.
std::vector<Bytes> write_repeat_map(const RepeatMap& map);
/// `far_size` is what the far ones cover, and `history_size` what they may copy from.
RepeatMap read_repeat_map(View bytes, size_t size, u64 far_size, u64 history_size);

/// Fills in a near repeat from the bytes before it.
void replay(const Repeat& repeat, u8* data);

/// A repeat is three numbers, each of at least one byte.
inline size_t most_repeats_in(size_t map_size) { return map_size / 3; }

}  // namespace kbzip

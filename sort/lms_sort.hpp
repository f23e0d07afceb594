// The presort's first half: sorting the LMS rotations of a block.
//
// A rotation is S-type if it is smaller than the rotation one byte on, and L-type if larger. It is LMS if it is
// S-type and the one before it is L-type: about three in ten are. Their order gives all the rest (sort/induce.hpp).
#pragma once

#include <algorithm>

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

/// A block that is no repetition of a shorter one, turned so that position 0 is LMS.
/// `text` goes on round the ring for 2 bytes before it and kRingPadding after, so that short reads need not wrap.
struct Ring {
  const u8* text;
  u32 size;

  [[nodiscard]] u32 wrap(u32 position) const { return position < size ? position : position % size; }
  [[nodiscard]] u8 at(u32 position) const { return text[wrap(position)]; }

  /// How many bytes the rotations at `a` and `b` share, up to the ring's size.
  [[nodiscard]] u32 shared(u32 a, u32 b) const {
    for (u32 length = 0;;) {
      const u32 from_a = wrap(a + length);
      const u32 from_b = wrap(b + length);
      const u32 straight = size - std::max({from_a, from_b, length});
      const u32 equal = common_prefix(text + from_a, text + from_b, straight);
      length += equal;
      if (equal < straight || length == size) return length;
    }
  }
};
inline constexpr size_t kRingPadding = 192;
/// A ring this large outgrows the cache, so its readers fetch ahead.
inline constexpr u32 kFetchAheadFrom = 2 * kMiB;
/// CPUs without AVX-512 mostly have a second-level cache that even a bzip2 block outgrows.
template <Tier kTier>
inline constexpr bool kHasSmallCache = kTier != Tier::kAvx512;

/// Most of a thread's memory. Each array takes the place of one that is no longer needed:
///
///     from 0             from count                  from 2 count
///     sort keys, of two words each ...............   positions, and then ranks    bucket ends
///     sorted positions   positions, for the ties
///     sorted positions   rows, for the induction ...................................
class LmsWorkspace {
 public:
  /// For `count` LMS positions in a ring of `size`. All that it held is lost.
  void lay_out(u32 size, u32 count) {
    size_ = size;
    count_ = count;
    // With room for the usual count at least, so that it seldom has to move.
    const size_t roomy = std::max<size_t>(count, size / 8 * 3);
    borrow(sizeof(u32) * (std::max(2 * roomy + size / 2 + bucket_count(), roomy + size) + 3 * kSlack));
  }

  /// Lends the memory between blocks.
  u8* borrow(size_t bytes) { return memory_.reset(bytes); }

  [[nodiscard]] u32 count() const { return count_; }
  // Clearing and scanning 65,536 buckets costs more than it saves on a small block.
  [[nodiscard]] size_t bucket_count() const { return size_ >= 40000 ? 65536 : 256; }

  u64* keys() { return reinterpret_cast<u64*>(memory_.data()); }
  u32* sorted() { return reinterpret_cast<u32*>(memory_.data()); }
  u32* rows() { return sorted() + count_; }
  u32* later_positions() { return rows(); }
  u32* first_positions() { return ranks(); }
  /// By position / 2, since LMS positions are never neighbours.
  u32* ranks() { return sorted() + 2 * size_t{count_} + kSlack; }
  u32* bucket_ends() { return ranks() + size_ / 2 + kSlack; }

  Array<u64> marks;  ///< A bit for each position that is LMS.
  Array<u64> group;  ///< The keys of one group of ties.
  Array<u64> scratch;

 private:
  // Vector code writes up to 64 positions too many.
  static constexpr size_t kSlack = 80;

  Bytes memory_;
  u32 size_ = 0;
  u32 count_ = 0;
};

/// Lays out the workspace, and fills its first positions, in text order and with the ring's size after them.
template <Tier kTier>
void find_lms_positions(Ring ring, LmsWorkspace& space);

/// Follows that, and leaves the positions sorted by their rotations. Returns false if it ran past the work budget.
template <Tier kTier>
bool sort_lms_rotations(Ring ring, LmsWorkspace& space);

}  // namespace kbzip

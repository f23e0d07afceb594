// Sorts distinct 64-bit words with no branch on their values: a quicksort down to 16 vectors, then a bitonic
// network in registers. A comparison sort spends most of its time on mispredicted branches. For kernels only.
#pragma once

#include <algorithm>
#include <array>

#include "sort/word_lanes.hpp"

namespace kbzip {
KBZIP_KERNEL_BEGIN

/// Finishes a merge of bitonic runs, from a distance of kDistance words down to 1.
template <size_t kDistance, size_t kVectors>
[[gnu::always_inline]] inline void merge_down(std::array<WordLanes, kVectors>& lanes) {
  if constexpr (kDistance >= 1) {
#pragma GCC unroll 16
    for (size_t i = 0; i < kVectors; ++i) {
      if constexpr (kDistance < WordLanes::kCount) {
        lanes[i].template order_within<kDistance>();
      } else if ((i & (kDistance / WordLanes::kCount)) == 0) {
        WordLanes::order(lanes[i], lanes[i | kDistance / WordLanes::kCount]);
      }
    }
    merge_down<kDistance / 2>(lanes);
  }
}

/// Batcher's odd-even merge of the kCount vectors from kFirst on that lie kStep apart. Each half is sorted.
template <size_t kFirst, size_t kCount, size_t kStep>
[[gnu::always_inline]] inline void merge_columns(WordLanes* lanes) {
  if constexpr (kCount == 2) {
    WordLanes::order(lanes[kFirst], lanes[kFirst + kStep]);
  } else {
    merge_columns<kFirst, kCount / 2, 2 * kStep>(lanes);
    merge_columns<kFirst + kStep, kCount / 2, 2 * kStep>(lanes);
#pragma GCC unroll 16
    for (size_t i = 1; i + 1 < kCount; i += 2)
      WordLanes::order(lanes[kFirst + i * kStep], lanes[kFirst + (i + 1) * kStep]);
  }
}

/// Sorts each lane down kCount vectors. No word changes its lane, so this needs no shuffle.
template <size_t kFirst, size_t kCount>
[[gnu::always_inline]] inline void sort_columns(WordLanes* lanes) {
  if constexpr (kCount >= 2) {
    sort_columns<kFirst, kCount / 2>(lanes);
    sort_columns<kFirst + kCount / 2, kCount / 2>(lanes);
    merge_columns<kFirst, kCount, 1>(lanes);
  }
}

/// Lays each column out as a run of kVectors words.
template <class Vector, size_t kVectors>
[[gnu::always_inline]] inline void columns_to_runs(std::array<Vector, kVectors>& lanes) {
  constexpr size_t kSquares = kVectors / Vector::kCount;
  std::array<Vector, kVectors> runs;
#pragma GCC unroll 16
  for (size_t square = 0; square < kSquares; ++square) {
    const auto columns = Vector::transposed(&lanes[square * Vector::kCount]);
#pragma GCC unroll 16
    for (size_t lane = 0; lane < Vector::kCount; ++lane) runs[lane * kSquares + square] = columns[lane];
  }
  lanes = runs;
}

/// Sorts each run of kRun words.
template <size_t kRun, size_t kVectors>
[[gnu::always_inline]] inline void sort_runs(std::array<WordLanes, kVectors>& lanes) {
  if constexpr (KBZIP_TIER == KBZIP_AVX2 && kRun == kVectors && kVectors >= WordLanes::kCount) {
    // AVX2 has no minimum of 64-bit words, which makes ordering within a vector dear.
    sort_columns<0, kVectors>(lanes.data());
    columns_to_runs(lanes);
  } else if constexpr (kRun >= 2) {
    sort_runs<kRun / 2>(lanes);
#pragma GCC unroll 16
    for (size_t i = 0; i < kVectors; ++i) {
      if constexpr (kRun <= WordLanes::kCount) {
        lanes[i].template order_within<kRun - 1>();
      } else if (const size_t mirror = i ^ (kRun / WordLanes::kCount - 1); i < mirror) {
        WordLanes upper = lanes[mirror].template flipped<WordLanes::kCount - 1>();
        WordLanes::order(lanes[i], upper);
        lanes[mirror] = upper;  // Left mirrored within the vector, which the merge below does not mind.
      }
    }
    merge_down<kRun / 4>(lanes);
  }
}

/// `count` fills at least half of the vectors.
template <size_t kVectors>
void sort_by_network(u64* words, size_t count) {
  constexpr size_t kLanes = WordLanes::kCount;
  const auto start = [=](size_t i) { return i < kVectors / 2 ? i * kLanes : std::min(count, i * kLanes); };
  const auto length = [=](size_t i) { return i < kVectors / 2 ? kLanes : count - start(i); };
  std::array<WordLanes, kVectors> lanes;
#pragma GCC unroll 16
  for (size_t i = 0; i < kVectors; ++i) lanes[i] = WordLanes::load(words + start(i), length(i));
  sort_runs<kVectors * kLanes>(lanes);
  const WordLanes beyond = WordLanes::load(words + count, WordLanes::kStoresWhole ? kLanes : 0);
#pragma GCC unroll 16
  for (size_t i = 0; i < kVectors; ++i) lanes[i].store(words + start(i), length(i));
  if constexpr (WordLanes::kStoresWhole) beyond.store(words + count, kLanes);
}

inline u64 median(u64 a, u64 b, u64 c) { return std::max(std::min(a, b), std::min(std::max(a, b), c)); }

inline u64 sampled_pivot(const u64* words, size_t count) {
  const size_t step = count / 9;
  const u64* at = words + step / 2;
  return median(median(at[0], at[step], at[2 * step]), median(at[3 * step], at[4 * step], at[5 * step]),
                median(at[6 * step], at[7 * step], at[8 * step]));
}

/// Moves the words below `pivot` to the front and returns how many there are.
inline size_t partition_piece(u64* words, size_t count, u64 pivot, u64* scratch) {
  // Where `width` more words go when `taken` are in the scratch, which fills from its end if they come last.
  const auto room = [=](size_t taken, size_t width) {
    return scratch + (WordLanes::kHighComesLast ? count - taken - width : taken);
  };
  size_t low = 0;
  size_t i = 0;
  for (; i + WordLanes::kCount <= count; i += WordLanes::kCount) {
    low += WordLanes::separate(words + i, pivot, words + low, room(i - low, WordLanes::kCount));
  }
  for (; i < count; ++i) {
    const u64 word = words[i];
    words[low] = *room(i - low, 1) = word;
    low += word < pivot ? 1 : 0;
  }
  std::memcpy(words + low, room(0, count - low), (count - low) * sizeof(u64));
  return low;
}

/// In a table, one bucket may hold half of all words. Partitioning it a piece at a time keeps the scratch small.
inline constexpr size_t kLongestPiece = 16384;

inline size_t partition_words(u64* words, size_t count, u64* scratch) {
  const u64 pivot = sampled_pivot(words, count);
  size_t low = 0;
  for (size_t at = 0; at < count; at += kLongestPiece) {
    const size_t more = partition_piece(words + at, std::min(kLongestPiece, count - at), pivot, scratch);
    const size_t misplaced = std::min(more, at - low);
    std::swap_ranges(words + low, words + low + misplaced, words + at + more - misplaced);
    low += more;
  }
  return low;
}

/// `scratch` has room for `count` words or kLongestPiece, and `words` for one vector more than `count`.
inline void sort_words(u64* words, size_t count, u64* scratch, unsigned depth_left = 48) {
  constexpr size_t kLanes = WordLanes::kCount;
  while (count > 16 * kLanes) {
    if (--depth_left == 0) return std::sort(words, words + count);
    const size_t low = partition_words(words, count, scratch);
    sort_words(words, low, scratch, depth_left);
    words += low;
    count -= low;
  }
  if (count <= kLanes) return sort_by_network<1>(words, count);
  if (count <= 2 * kLanes) return sort_by_network<2>(words, count);
  if (count <= 4 * kLanes) return sort_by_network<4>(words, count);
  if (count <= 8 * kLanes) return sort_by_network<8>(words, count);
  sort_by_network<16>(words, count);
}

KBZIP_KERNEL_END
}  // namespace kbzip

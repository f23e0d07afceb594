// Links each position of a text to the latest earlier one with the same hash.
//
// Everything is 16 bits wide, so that it stays in the cache. A head counts from a base that slides along with the
// text, and stops at 0, which is always further back than a match can reach. So an empty chain needs no test.
#pragma once

#include <cassert>

#include "model/split/deflate/format.hpp"

namespace kbzip::deflate {

/// Positions are kept for a window back, and for those that are inserted ahead.
inline constexpr size_t kRing = 2 * kWindow;
/// Pictures are full of runs of one byte, whose positions are inserted this many at a time.
inline constexpr size_t kRunStep = 16;
/// Heads slide by this much at a time. What is left of their range is more than a window.
inline constexpr size_t kEpoch = kWindow - kRunStep;

/// What a head holds for `position`, during that position's epoch.
inline u16 stamp_of(size_t position) { return kRing - kEpoch + position % kEpoch; }

/// With a Word of 32 bits, each position also knows its number in its chain, which is the upper half.
template <class Word>
class HashChains {
 public:
  explicit HashChains(unsigned hash_bits) : heads_(size_t{1} << hash_bits, 0), entries_(kRing) {}

  void insert(size_t position, u32 stamp, size_t hash) {
    assert(stamp == stamp_of(position));
    const Word before = heads_[hash];
    const Word head = (before & ~kLowHalf) + kOneMore + stamp;
    heads_[hash] = head;
    entries_[position % kRing] = head - (before & kLowHalf);
  }

  /// The same for kRunStep positions from a multiple of that, which all hash like the one before them.
  void insert_run(size_t position, size_t hash) {
    const Word before = heads_[hash];
    Word* const entries = &entries_[position % kRing];
    for (u32 i = 0; i < kRunStep; ++i) entries[i] = (before & ~kLowHalf) + (i + 1) * kOneMore + 1;
    heads_[hash] = before + kRunStep * (kOneMore + 1);
  }

  void begin_epoch() {
    for (Word& head : heads_) head -= std::min<u16>(head, kEpoch);
  }

  /// How far back the one before is. Beyond a window, there is none.
  [[nodiscard]] u32 link(size_t position) const { return entries_[position % kRing] & kLowHalf; }

  /// How many steps lead from `position` to an earlier one of its chain.
  [[nodiscard]] u16 steps(size_t position, size_t earlier) const {
    return entries_[position % kRing] / kOneMore - entries_[earlier % kRing] / kOneMore;
  }

 private:
  static constexpr u32 kLowHalf = UINT16_MAX;
  static constexpr u32 kOneMore = kLowHalf + 1;

  Array<Word> heads_;
  Array<Word> entries_;
};

}  // namespace kbzip::deflate

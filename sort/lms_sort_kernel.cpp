// 1. A counting sort buckets the LMS rotations by two bytes, and each bucket is sorted on the next five, which
//    are cached in one word with the position.
// 2. Rotations that still tie form groups. Walking from right to left, a rotation's group is sorted by the rank of
//    the *next* LMS rotation. The visited rotation's successor is already alone in its group, so it ends up alone
//    too: a repeat of any length costs one pass, where comparing or doubling would pay for its length.
// 3. That walk would peel a tandem repeat one period at a time, so such groups are sorted by how far the period
//    goes on. Whatever else is slow runs into the work budget.
//
// Invariant: `sorted` is in order but for the inside of groups, a group's members are in text order, and a
// rotation's rank is the index where its group starts.
#include <span>

#include "sort/counting_sort.hpp"
#include "sort/lms_sort.hpp"
#include "sort/tie_groups.hpp"
#include "sort/word_sort.hpp"

namespace kbzip {
KBZIP_KERNEL_BEGIN

// Group members that may be sorted for each byte of the block. Ordinary data stays well inside it.
constexpr i64 kBudgetPerByte = 6;
// Smaller tandem repeats are peeled faster than they are recognised.
constexpr u32 kTandemFrom = 8;
constexpr u32 kWordsInLine = 8;

/// Returns how many there are.
u32 mark_positions(Ring ring, Array<u64>& marks) {
  const size_t words = divide_up(ring.size, 64);
  u64* const s_types = marks.reset(words);
  const u8* after = ring.text + words * 64 % ring.size;
  while (after[0] == after[1]) ++after;
  u64 next_is_s = after[0] < after[1] ? 1 : 0;
  for (size_t word = words; word-- > 0;) {
    const u8* at = ring.text + word * 64;
    u64 equal = equal_mask(at, at + 1);
    u64 s_type = less_mask(at, at + 1) | (equal & next_is_s << 63U);
    // A byte equal to the next shares its type; doubling spreads that through runs.
    for (unsigned reach = 1; reach < 64; reach *= 2) {
      s_type |= equal & (s_type >> reach);
      equal &= equal >> reach;
    }
    s_types[word] = s_type;
    next_is_s = s_type & 1U;
  }
  s_types[words - 1] &= ~u64{0} >> (words * 64 - ring.size);
  u32 count = 0;
  u64 previous_is_s = 0;
  for (u64& mark : marks) {
    const u64 s_type = mark;
    mark = s_type & ~(s_type << 1U | previous_is_s);
    previous_is_s = s_type >> 63U;
    count += __builtin_popcountll(mark);
  }
  return count;
}

void list_positions(Ring ring, std::span<const u64> marks, u32* out) {
  for (size_t word = 0; word < marks.size(); ++word) out = put_bit_positions(out, marks[word], word * 64);
  *out = ring.size;
}

class LmsSorter {
 public:
  LmsSorter(Ring ring, LmsWorkspace& space)
      : text_(ring.text),
        size_(ring.size),
        positions_(space.first_positions()),
        count_(space.count()),
        sorted_(space.sorted()),
        ranks_(space.ranks()),
        budget_(kBudgetPerByte * size_ + 4096),
        space_(space) {}

  template <unsigned kBucketBytes>
  void sort_prefixes() {
    depth_ = kBucketBytes + 5;
    const std::span<u32> ends(space_.bucket_ends(), 1U << 8 * kBucketBytes);
    const u8* text = text_;
    const u32* positions = positions_;
    u64* words = space_.keys();
    counting_sort(
        count_, ends, [=](size_t i) { return load_big_endian(text + positions[i]) >> (64 - 8 * kBucketBytes); },
        [=](size_t i, u32 rank) {
          if (kHasSmallCache<kTier>) __builtin_prefetch(words + rank + kWordsInLine);
          words[rank] = (load_big_endian(text + positions[i] + kBucketBytes) & ~kPositionMask) | positions[i];
        });
    u32 start = 0;
    for (const u32 end : ends) {
      if (end == start) continue;
      split_group(words + start, start, end - start);
      start = end;
    }
  }

  /// Returns false if the work budget runs out.
  ///
  /// A visit needs the next LMS rotation to be alone in its group, so the walk starts just before the last one that is.
  /// It goes left to the start of the text, and then round the ring from the end. If all are tied, comparing text
  /// isolates one to start from.
  bool break_ties() {
    list_positions({text_, size_}, space_.marks, space_.later_positions());
    positions_ = space_.later_positions();
    u32 first = count_;
    while (first > 0 && is_tied(positions_[first - 1])) --first;
    if (first == 0) {
      first = count_;
      if (!isolate_by_text(positions_[count_ - 1])) return false;
    }
    return visit_all(0, first - 1) && visit_all(first, count_);
  }

 private:
  [[nodiscard]] bool is_tied(u32 position) const { return (ranks_[position / 2] & kTied) != 0; }
  [[nodiscard]] u32 rank(u32 position) const { return ranks_[position / 2] & ~kTied; }
  [[nodiscard]] u32 member(u32 index) const { return sorted_[index] & ~kTied; }
  [[nodiscard]] u32 wrap(u32 position) const { return position >= size_ ? position - size_ : position; }
  [[nodiscard]] u8 byte_at(u32 position) const { return Ring{text_, size_}.at(position); }

  /// Makes room for the keys of a group, and for the vector that sorting reads past them.
  void begin_group(u32 count) { words_ = space_.group.reset(count + 8); }

  [[nodiscard]] u32 group_size(u32 start) const { return size_of_group(sorted_ + start); }

  /// Sorts `words`, which are keys over positions, and records the groups that they make from `start` on.
  void split_group(u64* words, u32 start, u32 count) {
    sort_words(words, count, space_.scratch.reset(std::min<size_t>(count, kLongestPiece)));
    record_groups(words, count, start, sorted_, ranks_);
  }

  /// Visits the LMS positions from index `end` - 1 down to `begin`. The one at `end` is alone already.
  bool visit_all(u32 begin, u32 end) {
    constexpr u32 kBatch = 128;
    constexpr u32 kAhead = 6;
    const bool fetches_ahead = kHasSmallCache<kTier> || size_ >= kFetchAheadFrom;
    std::array<u32, kBatch + 1> tied;
    while (end > begin) {
      // Listing the tied ones first avoids a hard branch, and lets their groups be fetched early.
      u32 found = 0;
      for (const u32 stop = end - std::min(kBatch, end - begin); end > stop;) {
        --end;
        tied[found] = end;
        found += is_tied(positions_[end]) ? 1 : 0;
      }
      for (u32 i = 0; i < found; ++i) __builtin_prefetch(sorted_ + rank(positions_[tied[i]]));
      for (u32 i = 0; i < found; ++i) {
        if (fetches_ahead && i + kAhead < found) fetch_members(positions_[tied[i + kAhead]]);
        const u32 position = positions_[tied[i]];
        if (is_tied(position)) visit(position, positions_[tied[i] + 1] - position);
        if (budget_ < 0) return false;
      }
    }
    return true;
  }

  /// The first two, which are most groups' all.
  void fetch_members(u32 position) const {
    for (const u32 index : {rank(position), std::min(rank(position) + 1, count_ - 1)})
      __builtin_prefetch(ranks_ + member(index) / 2);
  }

  /// Comparing a group's members one by one would wait for each.
  void fetch_texts(u32 start, u32 count) const {
    for (u32 i = 0; i < count; ++i) {
      __builtin_prefetch(text_ + member(start + i));
      __builtin_prefetch(text_ + member(start + i) + 63);
    }
  }

  /// Leaves `position` alone in its group. The next LMS position is `gap` bytes on.
  void visit(u32 position, u32 gap) {
    // Members that agree up to the byte that makes the next position S-type have an LMS position there too.
    const u8* next = text_ + wrap(position + gap);
    const u32 needed = gap + common_prefix(next, next + 1, size_) + 2;
    u32 start = rank(position);
    if ((sorted_[start + 1] & kTied) == 0 && needed <= depth_) return split_pair(start, gap);
    u32 count = group_size(start);
    // Once a tandem repeat has been sorted at one place in its period, ranks settle all the others.
    const auto is_settled = [&] { return needed <= depth_ && !is_tied(wrap(member(start + count / 2) + gap)); };
    if (count >= kTandemFrom && !is_settled() && split_tandem(start, count, position)) {
      start = rank(position);
      count = group_size(start);
    }
    begin_group(count);
    if (needed <= depth_) {
      for (u32 i = 0; i < count; ++i) words_[i] = successor_key(member(start + i), gap) | member(start + i);
    } else {
      fetch_texts(start, count);
      for (u32 i = 0; i < count; ++i) {
        const u32 other = member(start + i);
        const u32 shared = measure(other, position, needed);
        words_[i] =
            other | (shared == needed ? kLevel | successor_key(other, gap)
                                      : departure_key(shared, byte_at(other + shared), byte_at(position + shared)));
      }
    }
    budget_ -= count;
    split_group(words_, start, count);
  }

  void split_pair(u32 start, u32 gap) {
    const u32 a = member(start);
    const u32 b = sorted_[start + 1];
    const u32 change = (a ^ b) & (0U - static_cast<u32>(rank(wrap(a + gap)) > rank(wrap(b + gap))));
    sorted_[start] = a ^ change;
    sorted_[start + 1] = b ^ change;
    ranks_[(a ^ change) / 2] = start;
    ranks_[(b ^ change) / 2] = start + 1;
  }

  [[nodiscard]] u64 successor_key(u32 position, u32 gap) const {
    return u64{rank(wrap(position + gap))} << kPositionBits;
  }

  /// Orders rotations by where they leave a pattern: `shared` bytes agree, then `byte` stands for `expected`.
  /// Keys from kLevel up, with a rank added, lie between those that leave downwards and upwards.
  static constexpr u64 kLevel = u64{1} << 62U;
  static u64 departure_key(u64 shared, u8 byte, u8 expected) {
    constexpr u64 kTop = (u64{1} << 32U) - 1;
    return ((byte < expected ? shared : kTop - shared) << 8U | byte) << kPositionBits;
  }

  /// The common prefix of two rotations, up to `limit`, charged to the budget.
  u32 measure(u32 a, u32 b, u32 limit) {
    const Ring ring{text_, size_};
    u32 length = 0;
    for (; length < limit; length += 64, --budget_) {
      const u64 different = ~equal_mask(text_ + ring.wrap(a + length), text_ + ring.wrap(b + length));
      if (different != 0) return std::min(limit, length + __builtin_ctzll(different));
      if (budget_ < 0) break;
    }
    return limit;
  }

  /// If `position` ends three periods of a tandem repeat, sorts its group by how far that period goes on.
  bool split_tandem(u32 start, u32 count, u32 position) {
    const u32* members = sorted_ + start;
    const u32* at = std::partition_point(members, members + count, [=](u32 m) { return (m & ~kTied) < position; });
    if (at - members < 2) return false;
    const u32 pattern = at[-1] & ~kTied;
    const u32 period = position - pattern;
    if (pattern - (at[-2] & ~kTied) != period || measure(pattern - period, pattern, period) < period) return false;
    begin_group(count);
    fetch_texts(start, count);
    u32 later = 0;
    u32 reach = 0;
    for (u32 i = count; i-- > 0;) {
      const u32 other = member(start + i);
      const u32 shared = measure(other, pattern, period);
      u32 end = other + shared;
      u8 expected = byte_at(pattern + shared);
      if (shared < period) {
        reach = shared;
      } else if (later == other + period && reach >= period) {
        reach += period;
        words_[i] = shift_departure(words_[i + 1], period) | other;
        later = other;
        continue;
      } else {
        const u32 next = wrap(other + period);
        const u32 more = measure(next, other, size_);
        reach = period + more;
        end = next + more;
        expected = byte_at(other + more);
      }
      words_[i] = departure_key(reach, byte_at(end), expected) | other;
      later = other;
    }
    budget_ -= count;
    split_group(words_, start, count);
    return true;
  }

  /// The key of a rotation that follows the pattern `distance` bytes further than that of `word`.
  static u64 shift_departure(u64 word, u64 distance) {
    const u64 key = word & ~kPositionMask;
    const u64 step = distance << (kPositionBits + 8);
    return key < kLevel ? key + step : key - step;
  }

  /// Gives the walk a start when every rotation is tied.
  bool isolate_by_text(u32 position) {
    const u32 start = rank(position);
    const u32 count = group_size(start);
    begin_group(count);
    for (u32 i = 0; i < count; ++i) {
      const u32 other = member(start + i);
      const u32 shared = other == position ? 0 : measure(other, position, size_);
      words_[i] =
          other |
          (other == position ? kLevel : departure_key(shared, byte_at(other + shared), byte_at(position + shared)));
    }
    split_group(words_, start, count);
    return budget_ >= 0;
  }

  const u8* text_;
  u32 size_;
  const u32* positions_;
  u32 count_;
  u32* sorted_;
  u32* ranks_;
  u64* words_ = nullptr;
  i64 budget_;
  u32 depth_ = 0;  // Bytes that the members of any group are known to share.
  LmsWorkspace& space_;
};

bool sort_all(Ring ring, LmsWorkspace& space) {
  LmsSorter sorter(ring, space);
  if (space.bucket_count() > 256) {
    sorter.sort_prefixes<2>();
  } else {
    sorter.sort_prefixes<1>();
  }
  const bool is_sorted = sorter.break_ties();
  // On a table this grows to a megabyte, which another thread can use meanwhile.
  space.group = {};
  return is_sorted;
}

KBZIP_KERNEL_END

template <>
void find_lms_positions<kTier>(Ring ring, LmsWorkspace& space) {
  space.lay_out(ring.size, mark_positions(ring, space.marks));
  list_positions(ring, space.marks, space.first_positions());
}

template <>
bool sort_lms_rotations<kTier>(Ring ring, LmsWorkspace& space) {
  return sort_all(ring, space);
}

}  // namespace kbzip

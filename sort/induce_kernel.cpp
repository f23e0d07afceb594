// A pass from the left places each L-type rotation from the one that follows it in the text, and a pass from the
// right does the same for the S-type ones. A row carries the byte before its rotation, so whether and where to
// place is known without a look at the text.
//
// About half of the rows that a pass meets place nothing. Vector code first picks out the others. Where rows come too
// few at a time for that, there is still no branch: what must not be placed goes to a spare row.
#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "base/histogram.hpp"
#include "base/lanes.hpp"
#include "sort/induce.hpp"

namespace kbzip {
KBZIP_KERNEL_BEGIN

// Rows that are picked from at once.
constexpr u32 kBatch = 256;
// A row that is not written yet fetches some other place, which does no harm.
constexpr u32 kAhead = 48;

enum class Pass { kFromLeft, kFromRight };

template <bool kFetchAhead>
class Inducer {
 public:
  Inducer(Ring ring, u32* rows) : ring_(ring), rows_(rows) {
    const Histogram counts = count_bytes({ring.text, ring.size});
    for (unsigned byte = 0; byte < 256; ++byte) starts_[byte + 1] = starts_[byte] + counts[byte];
  }

  void place_l_types(std::span<const u32> sorted_lms) {
    const u8* text = ring_.text;
    std::copy_n(starts_.begin(), 256, next_.begin());
    auto lms = sorted_lms.begin();
    for (u32 byte = 0; byte < 256; ++byte) {
      // The bucket grows while it is read.
      u32 done = starts_[byte];
      for (u32 end = next_[byte]; done < end; end = next_[byte])
        scan<Pass::kFromLeft>(std::exchange(done, end), end, byte);
      l_ends_[byte] = done;
      next_[byte] = spare();
      const auto lms_end = std::partition_point(lms, sorted_lms.end(), [=](u32 at) { return text[at] <= byte; });
      place_before({std::exchange(lms, lms_end), lms_end});
    }
  }

  void place_s_types() {
    for (unsigned byte = 0; byte < 256; ++byte) next_[byte] = starts_[byte + 1] - 1;
    for (u32 byte = 256; byte-- > 0;) {
      for (u32 done = starts_[byte + 1]; done > l_ends_[byte];) {
        const u32 begin = next_[byte] + 1;
        scan<Pass::kFromRight>(begin, std::exchange(done, begin), byte + 1);
      }
      next_[byte] = spare();
      scan<Pass::kFromRight>(starts_[byte], l_ends_[byte], byte);
    }
  }

 private:
  [[nodiscard]] u32 spare() const { return ring_.size; }

  /// Writes the rotation one byte before that of `row` to its bucket, which then moves on by `step`.
  void place(const u8* text, u32* rows, u32 row, u32 step) {
    const u32 target = next_[row & 0xFFU];
    rows[target] = ((row & ~0xFFU) - 0x100) | (text - 2)[row >> 8U];
    next_[row & 0xFFU] = target + step;
  }

  /// Places the rotation before each LMS one. All reads of a batch come first, so that their misses overlap.
  void place_before(std::span<const u32> lms) {
    const u8* const text = ring_.text;
    u32* const rows = rows_;
    const u32 size = ring_.size;
    std::array<u16, kBatch> pairs;
    for (size_t done = 0; done < lms.size(); done += kBatch) {
      const std::span<const u32> batch = slice(lms, done, kBatch);
      for (size_t i = 0; i < batch.size(); ++i) pairs[i] = load<u16>(text - 2 + batch[i]);
      // The next batch, or at the end the last positions there are.
      const u32* const ahead = &lms[std::min(done + kBatch, lms.size() - batch.size())];
      for (size_t i = 0; i < batch.size(); ++i) {
        const u32 position = (batch[i] == 0 ? size : batch[i]) - 1;
        const u32 target = next_[pairs[i] >> 8U]++;
        if (kHasSmallCache<kTier>) {
          __builtin_prefetch(text + ahead[i]);
          __builtin_prefetch(rows + target + kAhead);
        }
        rows[target] = position << 8U | (pairs[i] & 0xFFU);
      }
    }
  }

  /// Places from each row in [begin, end) whose byte is at least `limit` from the left, or below it from the right.
  template <Pass kPass>
  void scan(u32 begin, u32 end, u32 limit) {
    constexpr bool kFromLeft = kPass == Pass::kFromLeft;
    constexpr u32 kStep = kFromLeft ? 1 : -1U;
    const u8* const text = ring_.text;
    u32* const rows = rows_;
#if KBZIP_TIER != KBZIP_SCALAR
    while (end - begin >= 2 * kLaneCount) {
      const u32 count = std::min(kBatch, (end - begin) / kLaneCount * kLaneCount);
      const u32* const batch = rows + (kFromLeft ? begin : end - count);
      std::array<u32, kBatch + kLaneCount> picked;
      u32* picked_end = picked.data();
      for (u32 i = 0; i < count; i += kLaneCount) {
        const Lanes some = load_lanes(batch + i);
        const u32 below = lanes_below(some & 0xFFU, Lanes{} + limit);
        picked_end = put_chosen(picked_end, some, kFromLeft ? ~below : below);
      }
      const std::span<const u32> chosen(picked.data(), picked_end);
      if (kFetchAhead) {
        for (const u32 row : chosen) __builtin_prefetch(text + (row >> 8U));
      }
      const size_t size = chosen.size();
#pragma GCC unroll 4
      for (size_t i = 0; i < size; ++i) place(text, rows, chosen[kFromLeft ? i : size - 1 - i], kStep);
      (kFromLeft ? begin : end) += kStep * count;
    }
#endif
    while (begin < end) {
      const u32 i = kFromLeft ? begin++ : --end;
      if (kFetchAhead)
        __builtin_prefetch(text + (rows[kFromLeft ? std::min(i + kAhead, spare()) : i - std::min(i, kAhead)] >> 8U));
      const bool is_below = (rows[i] & 0xFFU) < limit;
      place(text, rows, rows[i], kStep * static_cast<u32>(is_below != kFromLeft));
    }
  }

  Ring ring_;
  u32* rows_;
  std::array<u32, 257> starts_{};
  std::array<u32, 256> l_ends_{};
  std::array<u32, 256> next_{};  // Where each bucket is written next.
};

template <bool kFetchAhead>
void induce(Ring ring, std::span<const u32> sorted_lms, u32* rows) {
  Inducer<kFetchAhead> inducer(ring, rows);
  inducer.place_l_types(sorted_lms);
  inducer.place_s_types();
}

std::vector<u32> read_all(std::span<const u32> rows, u32 turn, u32 mask, u8* __restrict last) {
  const auto size = static_cast<u32>(rows.size());
  const auto bits_of = [=](u32 row) { return ((row >> 8U) + turn - ((row >> 8U) >= size - turn ? size : 0)) & mask; };
  std::vector<u32> found;
  for (size_t start = 0; start < size; start += kBatch) {
    // The compiler turns this loop into vector code, and few batches need the second.
    const std::span<const u32> batch = slice(rows, start, kBatch);
    u32 least = mask;
    for (size_t i = 0; i < batch.size(); ++i) {
      last[start + i] = static_cast<u8>(batch[i]);
      least = std::min(least, bits_of(batch[i]));
    }
    for (size_t i = 0; least == 0 && i < batch.size(); ++i) {
      if (bits_of(batch[i]) == 0) found.push_back(start + i);
    }
  }
  return found;
}

KBZIP_KERNEL_END

template <>
std::vector<u32> read_rows<kTier>(std::span<const u32> rows, u32 turn, u32 mask, u8* last) {
  return read_all(rows, turn, mask, last);
}

template <>
void induce_rows<kTier>(Ring ring, std::span<const u32> sorted_lms, u32* rows) {
  (ring.size >= kFetchAheadFrom ? induce<true> : induce<false>)(ring, sorted_lms, rows);
}

}  // namespace kbzip

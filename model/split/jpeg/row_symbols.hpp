// The symbols of the row coder. For kernels only.
//
// Four rANS states take turns, so that the work on four symbols overlaps. A distribution only counts its symbols, and
// is worked out anew once in a while, which costs far less than moving it after each.
#pragma once

#include "base/immortal.hpp"
#include "base/simd.hpp"
#include "model/split/jpeg/symbol_coder.hpp"

namespace kbzip::jpeg {
KBZIP_KERNEL_BEGIN

inline constexpr size_t kStates = 4;
/// A chunk ends with the row that brings it to so many symbols.
inline constexpr size_t kSymbolsInRowChunk = size_t{1} << 17U;

/// A value is the symbol of its magnitude's class, and then its sign and its place in the class as plain bits.
inline constexpr std::array<u16, kSymbols> kClassStarts{0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 40, 72, 136, 392, 1416};
inline constexpr std::array<u8, kSymbols> kClassBits{0, 1, 1, 1, 1, 1, 2, 3, 3, 4, 5, 6, 7, 9, 11, 16};
inline constexpr auto kClasses = [] {
  std::array<u8, kClassStarts.back() + 1> classes{};
  for (u32 symbol = 1; symbol < kSymbols; ++symbol)
    std::fill(classes.begin() + kClassStarts[symbol], classes.end(), symbol);
  return classes;
}();

struct CountedDistribution {
  static constexpr u16 kPerSymbol = 16;

  [[gnu::always_inline]] void learn(u32 symbol) {
    counts[symbol] += kPerSymbol;
    --ranges.count;
    if (ranges.count == 0) [[unlikely]] {
      renew();
    }
  }

  [[gnu::noinline]] void renew() {
    constexpr u32 kLongestWait = 128;
    constexpr u32 kHalvedFrom = 12288;
    std::array<u32, kSymbols> before;
    u32 sum = 0;
    for (u32 symbol = 0; symbol < kSymbols; ++symbol) before[symbol] = std::exchange(sum, sum + counts[symbol]);
    const u32 scale = ((Distribution::kTotal - kSymbols) << 16U) / sum;
    std::array<u16, kSymbols> starts;
    for (u32 symbol = 0; symbol < kSymbols; ++symbol) starts[symbol] = symbol + (before[symbol] * scale >> 16U);
    std::memcpy(&ranges.starts, &starts, sizeof starts);
    ranges.count = std::min(1 + sum / (4 * kPerSymbol), kLongestWait);
    if (sum < kHalvedFrom) return;
    for (u16& count : counts) count /= 2;
  }

  [[nodiscard, gnu::always_inline]] u32 symbol_at(u32 slot) const {
#if KBZIP_TIER == KBZIP_SCALAR
    return ranges.symbol_at(static_cast<std::int16_t>(slot));
#else
    const __m256i starts = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&ranges.starts));
    const __m256i are_above = _mm256_cmpgt_epi16(starts, _mm256_set1_epi16(static_cast<std::int16_t>(slot)));
    return _tzcnt_u32(_mm256_movemask_epi8(are_above)) / 2 - 1;
#endif
  }

  Distribution ranges;  ///< Its count is of the symbols until the next renewal.
  std::array<u16, kSymbols> counts{};
};

/// A state is below 2^17 times its range's width. So a product with 47 bits of the reciprocal fits, and divides
/// exactly.
inline constexpr unsigned kReciprocalBits = 47;

inline const Array<u64>& reciprocals_of_widths() {
  static const Array<u64>& reciprocals = *immortal([] {
    Array<u64> table(size_t{1} << kScaleBits, 0);
    for (size_t width = 1; width < table.size(); ++width) table[width] = (u64{1} << kReciprocalBits) / width + 1;
    return table;
  }());
  return reciprocals;
}

/// Both coders give out a cursor for each loop, which is small enough to stay in registers.
class RowEncoder {
 public:
  static constexpr bool kEncodes = true;

  struct Cursor {
    u32* ranges;
    u8* plain;
    u64 pending;
    unsigned used;

    [[gnu::always_inline]] u32 code_symbol(CountedDistribution& distribution, u32 symbol) {
      // Its start, and the next one's.
      *ranges++ = load<u32>(reinterpret_cast<const u8*>(&distribution.ranges) + sizeof(u16) * symbol);
      distribution.learn(symbol);
      return symbol;
    }

    [[gnu::always_inline]] i32 code_value(CountedDistribution& distribution, i32 value) {
      const u32 magnitude = std::abs(value);
      const u32 symbol = code_symbol(distribution, kClasses[std::min<u32>(magnitude, kClasses.size() - 1)]);
      pending |= u64{2 * (magnitude - kClassStarts[symbol]) + (static_cast<u32>(value) >> 31U)} << used;
      used += kClassBits[symbol];
      store(plain, pending);
      plain += used / 8;
      pending >>= used / 8 * 8;
      used %= 8;
      return value;
    }
  };

  /// For a loop of so many symbols.
  Cursor begin(size_t count) {
    ranges_.reserve(ranges_.size() + count);
    plain_.reserve(plain_.size() + sizeof(u16) * count + sizeof(u64));
    return {ranges_.end(), plain_.end(), pending_, used_};
  }

  void end(Cursor cursor) {
    ranges_.resize(cursor.ranges - ranges_.data());
    plain_.resize(cursor.plain - plain_.data());
    pending_ = cursor.pending;
    used_ = cursor.used;
  }

  void begin_row() {
    if (ranges_.size() >= kSymbolsInRowChunk) code_chunk();
  }

  Bytes finish() {
    code_chunk();
    if (used_ != 0) plain_.push_back(pending_);
    Bytes coded;
    put_varint(coded, words_.size());
    coded.reserve(coded.size() + words_.size() + plain_.size());
    coded.append(words_);
    coded.append(plain_);
    return coded;
  }

 private:
  [[gnu::noinline]] void code_chunk() {
    const u64* const reciprocals = reciprocals_of_widths().data();
    u16* const end = scratch_.reset(ranges_.size() + 1) + ranges_.size() + 1;
    u16* first = end;
    std::array<u32, kStates> states{kLowestState, kLowestState, kLowestState, kLowestState};
    for (size_t i = ranges_.size(); i-- > 0;) {
      const u32 start = ranges_[i] & UINT16_MAX;
      const u32 width = (ranges_[i] >> 16U) - start;
      u32 state = states[3];
      const u32 is_full = state >> (32 - kScaleBits) >= width ? 1 : 0;
      first[-1] = state;
      first -= is_full;
      state >>= 16 * is_full;
      const u32 quotient = state * reciprocals[width] >> kReciprocalBits;
      state += start + quotient * ((1U << kScaleBits) - width);
      states = {state, states[0], states[1], states[2]};
    }
    for (const u32 state : states) put_fixed(words_, state);
    words_.append({reinterpret_cast<const u8*>(first), reinterpret_cast<const u8*>(end)});
    ranges_.clear();
  }

  Array<u32> ranges_;
  Array<u16> scratch_;
  Bytes words_;
  Bytes plain_;
  u64 pending_ = 0;
  unsigned used_ = 0;
};

class RowDecoder {
 public:
  static constexpr bool kEncodes = false;

  struct Cursor {
    std::array<u32, kStates> states;
    const u8* word;
    const u8* plain;
    u64 position;

    [[gnu::always_inline]] u32 code_symbol(CountedDistribution& distribution, u32 /*unknown*/) {
      const u32 slot = states[0] % (1U << kScaleBits);
      const u32 symbol = distribution.symbol_at(slot);
      const u32 start = distribution.ranges.start(symbol);
      u32 state = (distribution.ranges.start(symbol + 1) - start) * (states[0] >> kScaleBits) + slot - start;
      // Without a branch, which would be missed at every word.
      const u64 if_low = (i64{state} - kLowestState) >> 63;
      state = state << (16 & if_low) | (load<u16>(word) & if_low);
      word += 2 & if_low;
      states = {states[1], states[2], states[3], state};
      distribution.learn(symbol);
      return symbol;
    }

    [[gnu::always_inline]] i32 code_value(CountedDistribution& distribution, i32 /*unknown*/) {
      return value_of(code_symbol(distribution, 0));
    }

    [[gnu::always_inline]] i32 value_of(u32 symbol) {
      const u32 bits = load<u32>(plain + position / 8) >> position % 8 & ((1U << kClassBits[symbol]) - 1);
      position += kClassBits[symbol];
      const u32 is_negative = bits % 2;
      return static_cast<std::int16_t>(((kClassStarts[symbol] + bits / 2) ^ (0 - is_negative)) + is_negative);
    }
  };

  /// The ends of the data are looked for only after each loop, which has no more than `longest_loop` symbols.
  RowDecoder(View coded, size_t longest_loop) {
    ByteReader in(coded);
    words_size_ = in.varint(coded.size());
    require(words_size_ <= in.rest().size(), kEndsEarly);
    plain_bits_ = 8 * u64{in.rest().size() - words_size_};
    const size_t slack = sizeof(u16) * longest_loop + sizeof cursor_.states;
    bytes_.reserve(in.rest().size() + slack);
    bytes_.append(in.rest());
    std::fill_n(bytes_.extend(slack), slack, 0);
    cursor_ = {{}, bytes_.data(), bytes_.data() + words_size_, 0};
  }

  Cursor begin(size_t count) {
    symbols_ += count;
    return cursor_;
  }

  void end(Cursor cursor) {
    require(cursor.word <= cursor.plain && cursor.position <= plain_bits_, kEndsEarly);
    cursor_ = cursor;
  }

  void begin_row() {
    if (symbols_ < kSymbolsInRowChunk) return;
    symbols_ = 0;
    std::memcpy(&cursor_.states, cursor_.word, sizeof cursor_.states);
    cursor_.word += sizeof cursor_.states;
    end(cursor_);
  }

  void finish() const { require(cursor_.word == cursor_.plain, "coefficients are not of their stated size"); }

 private:
  static constexpr const char* kEndsEarly = "coefficients end early";

  Bytes bytes_;
  size_t words_size_;
  u64 plain_bits_;
  size_t symbols_ = kSymbolsInRowChunk;
  Cursor cursor_{};
};

KBZIP_KERNEL_END
}  // namespace kbzip::jpeg

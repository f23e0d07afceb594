// Codes symbols from 0 to 15 in one step each, where a binary coder takes three or four.
//
// This is rANS with adaptive distributions. rANS decodes in the opposite order of encoding, so the encoder notes the
// ranges of a chunk of symbols, and then codes them backwards.
#pragma once

#include <bit>

#include "base/byte_io.hpp"

namespace kbzip::jpeg {

inline constexpr u32 kSymbols = 16;
inline constexpr unsigned kScaleBits = 15;
inline constexpr u32 kLowestState = 1U << 16U;
inline constexpr size_t kSymbolsInChunk = 65536;

/// Where the range of each symbol starts, in two vectors that every CPU has. The last range ends at kTotal.
struct Distribution {
  using Half = std::int16_t __attribute__((vector_size(kSymbols)));
  static constexpr std::int16_t kTotal = INT16_MAX;
  static constexpr std::array<Half, 2> kNumbers{Half{0, 1, 2, 3, 4, 5, 6, 7}, Half{8, 9, 10, 11, 12, 13, 14, 15}};

  /// For each count. Finding a number's width is slow on some CPUs without LZCNT.
  static constexpr std::array<u8, 256> kSlownesses = [] {
    std::array<u8, 256> table{};
    for (unsigned count = 0; count < table.size(); ++count) table[count] = std::bit_width(count + 2) - 1;
    return table;
  }();

  std::array<Half, 2> starts{kNumbers[0] * 2048, kNumbers[1] * 2048};
  u16 total = kTotal;
  u16 count = 0;

  /// Of symbols up to kSymbols, whose start is `total`.
  [[nodiscard]] u32 start(u32 symbol) const {
    return load<u16>(reinterpret_cast<const u8*>(this) + sizeof(u16) * symbol);
  }
  [[nodiscard]] u32 width(u32 symbol) const { return start(symbol + 1) - start(symbol); }

  [[nodiscard]] u32 symbol_at(std::int16_t slot) const {
    // A comparison gives -1 in each lane where it holds, and a product adds up the lanes.
    const Half above = -((starts[0] > slot) + (starts[1] > slot));
    const auto words = std::bit_cast<std::array<u64, 2>>(above);
    return kSymbols - 1 - ((words[0] + words[1]) * 0x0001000100010001 >> 48U);
  }

  /// Moves towards the distribution in which every other symbol has a range of 1, so that none ever has less.
  void learn(u32 symbol) {
    constexpr u32 kLongestMemory = 254;
    const int slowness = kSlownesses[count];
    count += count < kLongestMemory ? 1 : 0;
    for (size_t half = 0; half < 2; ++half) {
      const Half is_above = kNumbers[half] > static_cast<std::int16_t>(symbol);
      const Half target = kNumbers[half] + (is_above & static_cast<std::int16_t>(kTotal - kSymbols));
      starts[half] += (target - starts[half]) >> slowness;
    }
  }
};

inline Distribution mean_of(const Distribution& a, const Distribution& b) {
  return {{a.starts[0] + ((b.starts[0] - a.starts[0]) >> 1), a.starts[1] + ((b.starts[1] - a.starts[1]) >> 1)}};
}

class SymbolEncoder {
 public:
  static constexpr bool kEncodes = true;

  explicit SymbolEncoder(Bytes& out) : out_(&out), ranges_(kSymbolsInChunk) {}

  u32 code(u32 symbol, const Distribution& ranges) {
    ranges_[count_++] = ranges.start(symbol) << 16U | ranges.width(symbol);
    if (count_ == kSymbolsInChunk) finish();
    return symbol;
  }

  [[gnu::noinline]] void finish() {
    if (count_ == 0) return;
    Array<u16> words(count_ + 1);
    u16* first = words.end();
    u32 state = kLowestState;
    for (; count_ > 0; --count_) {
      const u32 width = ranges_[count_ - 1] & UINT16_MAX;
      const bool is_full = state >> (32 - kScaleBits) >= width;
      first[-1] = state;
      first -= is_full ? 1 : 0;
      state = is_full ? state >> 16U : state;
      state = (state / width << kScaleBits) + state % width + (ranges_[count_ - 1] >> 16U);
    }
    put_fixed(*out_, state);
    out_->append({reinterpret_cast<const u8*>(first), reinterpret_cast<const u8*>(words.end())});
  }

 private:
  Bytes* out_;
  Array<u32> ranges_;
  size_t count_ = 0;
};

class SymbolDecoder {
 public:
  static constexpr bool kEncodes = false;

  explicit SymbolDecoder(View bytes) : bytes_(bytes) {}

  [[gnu::always_inline]] u32 code(u32 /*unknown*/, const Distribution& ranges) {
    if (count_++ % kSymbolsInChunk == 0) [[unlikely]] {
      state_ = peek_word(0) | peek_word(2) << 16U;
      position_ += sizeof state_;
    }
    const u32 slot = state_ % (1U << kScaleBits);
    const u32 symbol = ranges.symbol_at(static_cast<std::int16_t>(slot));
    state_ = ranges.width(symbol) * (state_ >> kScaleBits) + slot - ranges.start(symbol);
    // Without a branch, which would be missed at every word.
    const u32 is_low = state_ < kLowestState ? 1 : 0;
    state_ = state_ << 16 * is_low | (peek_word(0) & (0 - is_low));
    position_ += size_t{2} * is_low;
    return symbol;
  }

  void finish() const { require(position_ == bytes_.size(), "coefficients are not of their stated size"); }

 private:
  [[nodiscard]] u32 peek_word(size_t ahead) const {
    return position_ + ahead + 2 <= bytes_.size() ? load<u16>(&bytes_[position_ + ahead]) : 0;
  }

  View bytes_;
  size_t position_ = 0;
  size_t count_ = 0;
  u32 state_ = 0;
};

}  // namespace kbzip::jpeg

#include <bit>

#include "model/split/jpeg/block_masks.hpp"
#include "model/split/jpeg/scan_reader.hpp"

namespace kbzip::jpeg {
KBZIP_KERNEL_BEGIN

using Entry = HuffmanTable::Entry;

constexpr const char* kWrongCode = "a scan has a wrong code";

/// The highest bit first, without a test of the end. At least 25 bits are at hand after each step.
class Bits {
 public:
  Bits(const u8* bytes, u64 position) : begin_(bytes), next_(bytes + position / 8) {
    refill();
    skip(position % 8);
  }

  [[nodiscard]] u64 position() const { return 8 * static_cast<u64>(next_ - begin_) - count_; }

  /// At least 56 bits, at the top of the word.
  [[gnu::always_inline]] u64 refill() {
    bits_ |= load_big_endian(next_) >> count_;
    next_ += (63 - count_) / 8;
    count_ |= 56U;
    return bits_;
  }

  /// Up to 31 after a refill.
  [[gnu::always_inline]] void skip(unsigned count) {
    bits_ <<= count;
    count_ -= count;
  }

  [[gnu::always_inline]] u32 take(unsigned count) {
    const u32 value = refill() >> 1U >> (63 - count);
    skip(count);
    return value;
  }

  /// Reads a code and the number that follows it. Those that start with 0 are negative.
  [[gnu::always_inline]] Entry take_symbol(const HuffmanTable& table, i32& value) {
    // The look-up needs only the bits at hand, so it does not wait for the refill.
    Entry entry = table.look_up_quickly(bits_);
    refill();
    if (entry.with_value == 0) [[unlikely]] {
      entry = table.look_up_slowly(bits_);
    }
    const u64 after = bits_ << entry.length;
    value = static_cast<i32>(after >> 1U >> (63 - entry.size)) -
            (~(static_cast<i64>(after) >> 63) & ((1 << entry.size) - 1));
    skip(entry.with_value);
    return entry;
  }

 private:
  const u8* begin_;
  const u8* next_;
  u64 bits_ = 0;
  unsigned count_ = 0;
};

/// The bits that refine a block's known coefficients. They are gathered, so that one loop can add them all.
class Corrections {
 public:
  [[gnu::always_inline]] void take(Bits& in, unsigned count) {
    constexpr unsigned kMostAtOnce = 31;
    for (; count > kMostAtOnce; count -= kMostAtOnce) add(in.take(kMostAtOnce), kMostAtOnce);
    add(in.take(count), count);
  }

  [[nodiscard]] u64 first_lowest() const { return reversed(bits_) >> 1U >> (63 - count_); }

 private:
  void add(u32 bits, unsigned count) {
    bits_ = bits_ << count | bits;
    count_ += count;
  }

  u64 bits_ = 0;
  unsigned count_ = 0;
};

inline bool ends_band(Entry entry) { return entry.size == 0 && entry.zeros != kZeroRun / 16; }

class BlockReader {
 public:
  explicit BlockReader(ScanReading& reading)
      : reading_(reading), scan_(reading.scan), state_(reading.state), in_(reading.bytes.data(), reading.position) {}

  [[gnu::always_inline]] void read(size_t part, Block& block) {
    require(in_.position() <= reading_.bit_count, "a scan ends early");
    if (scan_.first == 0) read_dc(part, block);
    if (scan_.last == 0) return;
    if (scan_.refines) {
      refine_band(block);
    } else if (state_.empty_run == 0) {
      read_band(reading_.ac_tables[part], block);
    }
    reading_.ended_with_run = state_.empty_run != 0;
    state_.empty_run -= reading_.ended_with_run ? 1 : 0;
    ++block_number_;
  }

  [[gnu::always_inline]] void restart() {
    finish();
    reading_.skip_padding();
    in_ = Bits(reading_.bytes.data(), reading_.position);
    state_.previous_dc = {};
    state_.empty_run = 0;
    reading_.ended_with_run = false;
  }

  [[gnu::always_inline]] void finish() { reading_.position = in_.position(); }

 private:
  [[gnu::always_inline]] void read_dc(size_t part, Block& block) {
    if (scan_.refines) {
      block[0] |= in_.take(1) << scan_.low_bit;
      return;
    }
    i32 difference = 0;
    require(in_.take_symbol(reading_.dc_tables[part], difference).zeros == 0, kWrongCode);
    i32& dc = state_.previous_dc[part];
    dc = static_cast<std::int16_t>(dc + difference);
    block[0] = dc * (1 << scan_.low_bit);
  }

  [[gnu::always_inline]] void begin_empty_run(u32 width, bool is_at_start) {
    if (!reading_.picture.is_progressive) return;
    if (is_at_start && reading_.ended_with_run) state_.run_breaks.push_back(u32{block_number_});
    state_.empty_run = (1U << width) + in_.take(width);
  }

  [[gnu::always_inline]] void read_band(const HuffmanTable& table, Block& block) {
    const u32 first = std::max<u32>(scan_.first, 1);
    const u32 last = scan_.last;
    const i32 scale = 1 << scan_.low_bit;
    for (u32 k = first; k <= last; ++k) {
      i32 value = 0;
      const Entry entry = in_.take_symbol(table, value);
      if (ends_band(entry)) return begin_empty_run(entry.zeros, k == first);
      k += entry.zeros;
      require(k <= last, kWrongCode);
      block[k] = value * scale;
    }
  }

  /// Coefficients that are not 0 yet are counted by runs. Each of the others gets one more bit as it is passed.
  [[gnu::always_inline]] void refine_band(Block& block) {
    const u64 band = band_mask(scan_.first, scan_.last);
    const u64 all_known = quick_mask_from(block, 1) & band;
    u64 known = all_known;
    u64 zeros = ~known & band;
    Corrections corrections;
    for (bool is_at_start = true; state_.empty_run == 0 && (known | zeros) != 0; is_at_start = false) {
      i32 value = 0;
      const Entry entry = in_.take_symbol(reading_.ac_tables[0], value);
      if (ends_band(entry)) {
        begin_empty_run(entry.zeros, is_at_start);
        break;
      }
      zeros = without_lowest(zeros, entry.zeros);
      require(zeros != 0 && entry.size <= 1, kWrongCode);
      const u64 passed = zeros ^ (zeros - 1);
      corrections.take(in_, std::popcount(known & passed));
      block[std::countr_zero(zeros)] = value * (1 << scan_.low_bit);
      known &= ~passed;
      zeros &= ~passed;
    }
    if (all_known == 0) return;
    corrections.take(in_, std::popcount(known));
    for (u64 moved = deposit(corrections.first_lowest(), all_known); moved != 0; moved &= moved - 1) {
      std::int16_t& coefficient = block[std::countr_zero(moved)];
      coefficient += (1 << scan_.low_bit) * (coefficient >> 15 | 1);
    }
  }

  ScanReading& reading_;
  const ScanHeader& scan_;
  ScanState& state_;
  Bits in_;
  u32 block_number_ = 0;
};

void read_scan(ScanReading& reading, Strip& strip) {
  BlockReader reader(reading);
  visit_blocks(
      reading.picture, reading.scan, strip, [&](size_t /*number*/) { reader.restart(); },
      [&](size_t part, Block& block) { reader.read(part, block); });
  reader.finish();
}

KBZIP_KERNEL_END

template <>
void read_scan_kernel<kTier>(ScanReading& reading, Strip& strip) {
  read_scan(reading, strip);
}

}  // namespace kbzip::jpeg

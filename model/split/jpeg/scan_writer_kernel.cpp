#include <bit>

#include "model/split/jpeg/block_masks.hpp"
#include "model/split/jpeg/scan_writer.hpp"

namespace kbzip::jpeg {
KBZIP_KERNEL_BEGIN

/// For each symbol, its code times 256 and its length. One that the table lacks has no bits.
using Codes = std::array<u32, 256>;

Codes codes_of(View table) {
  Codes codes{};
  visit_codes(table, [&](u8 symbol, u32 code, u32 length) { codes[symbol] = code << 8U | length; });
  return codes;
}

/// Writes the highest bit first, into room that was made before.
struct Cursor {
  u8* next;
  u64 pending;
  unsigned used;

  /// `count` is at most 56.
  void put(u64 bits, unsigned count) {
    pending = pending << count | bits;
    used += count;
    store(next, __builtin_bswap64(pending << 1U << (63 - used)));
    next += used / 8;
    used %= 8;
  }

  void put_symbol(u32 code, u32 extra, unsigned size) { put(u64{code / 256} << size | extra, code % 256 + size); }

  /// The symbol is the run of zeros times 16, and the value's size.
  void put_value(const Codes& codes, u32 zeros, u32 magnitude, bool is_negative) {
    const unsigned size = std::bit_width(2 * magnitude + 1) - 1;
    put_symbol(codes[(16 * zeros + size) % 256], magnitude ^ (((1U << size) - 1) & (0 - u32{is_negative})), size);
  }
};

/// The bits that refine a block's known coefficients, with the first at the top.
struct Corrections {
  u64 bits = 0;
  int count = 0;

  void write(Cursor& out, int some) {
    constexpr int kHalf = 32;
    if (some > kHalf) [[unlikely]] {
      write_few(out, kHalf);
      some -= kHalf;
    }
    write_few(out, some);
  }
  void write_rest(Cursor& out) { write(out, count); }

  void write_few(Cursor& out, int few) {
    out.put(bits >> 1U >> (63 - few), few);
    bits <<= few;
    count -= few;
  }
};

class ScanWriter {
 public:
  ScanWriter(const Picture& picture, const ScanHeader& scan, const ScanState& state)
      : picture_(picture),
        scan_(scan),
        state_(state),
        next_break_(state.run_breaks.begin()),
        covered_(state.empty_run),
        previous_dc_(state.previous_dc) {
    for (const ScanPart& part : scan.parts) {
      dc_codes_.push_back(codes_of(part.dc_table));
      ac_codes_.push_back(codes_of(part.ac_table));
    }
    bits_.bytes.reserve(kRoomForABlock);
    out_ = {bits_.bytes.data(), 0, state.first_bit};
  }

  [[nodiscard]] size_t size() const { return out_.next - bits_.bytes.data(); }

  void write_block(size_t part, const Block& block) {
    make_room(kRoomForABlock);
    if (scan_.first == 0) write_dc(part, block[0]);
    if (scan_.last == 0) return;
    const u64 band = band_mask(std::max<u8>(scan_.first, 1), scan_.last);
    const u64 present = quick_mask_from(block, 1 << scan_.low_bit) & band;
    // In a refining scan, those that an earlier one has sent get one more bit each.
    const u64 known = scan_.refines ? quick_mask_from(block, 2 << scan_.low_bit) & band : 0;
    const u64 fresh = present & ~known;
    Corrections corrections;
    if (known != 0) corrections = {reversed(extract(mask_with_bit(block, scan_.low_bit), known)), std::popcount(known)};
    const bool breaks = next_break_ != state_.run_breaks.end() && *next_break_ == block_number_;
    next_break_ += breaks ? 1 : 0;
    ++block_number_;
    if (covered_ != 0) {
      --covered_;
      return corrections.write_rest(out_);
    }
    if (fresh != 0 || breaks) end_run();
    scan_.refines ? refine_band(block, fresh, known, corrections) : write_band(ac_codes_[part], block, fresh);
    if (fresh >> scan_.last != 0) return;
    if (!picture_.is_progressive) return out_.put_symbol(ac_codes_[part][0], 0, 0);
    ++run_;
    if (corrections.count != 0) held_.push_back(corrections);
  }

  void restart() {
    end_run();
    const unsigned count = (8 - out_.used) % 8;
    out_.put(0, count);
    bits_.restarts.push_back({static_cast<u32>(size()), static_cast<u8>((1U << count) - 1)});
    previous_dc_ = {};
    covered_ = 0;
  }

  ScanBits finish(u32 overhang) {
    if (run_ != 0) run_ += overhang;
    end_run();
    out_.put(0, 0);
    bits_.bytes.resize(size() + (out_.used != 0 ? 1 : 0));
    bits_.first_bit = state_.first_bit;
    bits_.last_bits = out_.used;
    return std::move(bits_);
  }

 private:
  // 64 codes and values of 16 bits each, and a word to spare.
  static constexpr size_t kRoomForABlock = 512;

  void make_room(size_t bytes) {
    const size_t written = size();
    if (written + bytes <= bits_.bytes.capacity()) return;
    bits_.bytes.resize(written);
    bits_.bytes.reserve(written + bytes);
    out_.next = bits_.bytes.end();
  }

  void write_dc(size_t part, i32 coefficient) {
    const i32 dc = coefficient >> scan_.low_bit;
    if (scan_.refines) return out_.put(dc & 1, 1);
    const i32 difference = dc - std::exchange(previous_dc_[part], dc);
    out_.put_value(dc_codes_[part], 0, std::abs(difference), difference < 0);
  }

  void write_band(const Codes& codes, const Block& block, u64 fresh) {
    // A local cursor stays in registers while bytes are stored.
    Cursor out = out_;
    const unsigned low_bit = scan_.low_bit;
    for (u32 next = std::max<u32>(scan_.first, 1); fresh != 0; fresh &= fresh - 1) {
      const u32 k = std::countr_zero(fresh);
      u32 zeros = k - std::exchange(next, k + 1);
      for (; zeros >= 16; zeros -= 16) out.put_symbol(codes[kZeroRun], 0, 0);
      out.put_value(codes, zeros, std::abs(block[k]) >> low_bit, block[k] < 0);
    }
    out_ = out;
  }

  /// Leaves the corrections of those that follow the last fresh one.
  void refine_band(const Block& block, u64 fresh, u64 known, Corrections& corrections) {
    constexpr u32 kLongestRun = 15;
    Cursor out = out_;
    const Codes& codes = ac_codes_[0];
    u64 unsent = ~known & band_mask(scan_.first, scan_.last);
    while (fresh != 0) {
      // A symbol reaches the next fresh coefficient, or else the sixteenth zero.
      u64 passed = fresh ^ (fresh - 1);
      u32 zeros = std::popcount(unsent & passed) - 1;
      u32 size = 1;
      if (zeros > kLongestRun) [[unlikely]] {
        const u64 rest = without_lowest(unsent, kLongestRun);
        passed = rest ^ (rest - 1);
        zeros = kLongestRun;
        size = 0;
      }
      out.put_symbol(codes[16 * zeros + size], block[std::countr_zero(fresh)] > 0 ? size : 0, size);
      corrections.write(out, std::popcount(known & passed));
      unsent &= ~passed;
      fresh &= ~passed;
      known &= ~passed;
    }
    out_ = out;
  }

  /// One code ends the band of several blocks. Their corrections follow it.
  void end_run() {
    if (run_ == 0) return;
    make_room(2 * kRoomForABlock + sizeof(u64) * held_.size());
    const unsigned width = std::bit_width(run_) - 1;
    out_.put_symbol(ac_codes_[0][16 * width % 256], run_ - (1U << width), width);
    for (Corrections corrections : held_) corrections.write_rest(out_);
    held_.clear();
    run_ = 0;
  }

  const Picture& picture_;
  const ScanHeader& scan_;
  const ScanState& state_;
  std::vector<u32>::const_iterator next_break_;
  u32 covered_;
  std::array<i32, kMostComponents> previous_dc_;
  std::vector<Codes> dc_codes_;
  std::vector<Codes> ac_codes_;
  u32 block_number_ = 0;
  u32 run_ = 0;
  std::vector<Corrections> held_;
  ScanBits bits_;
  Cursor out_{};
};

ScanBits write_scan(const ScanWriting& writing, const Strip& strip) {
  ScanWriter writer(writing.picture, writing.scan, writing.state);
  const auto restart = [&](size_t /*number*/) {
    if (writer.size() <= writing.most) writer.restart();
  };
  visit_blocks(writing.picture, writing.scan, strip, restart, [&](size_t part, const Block& block) {
    if (writer.size() <= writing.most) writer.write_block(part, block);
  });
  return writer.finish(writing.overhang);
}

KBZIP_KERNEL_END

template <>
ScanBits write_scan_kernel<kTier>(const ScanWriting& writing, const Strip& strip) {
  return write_scan(writing, strip);
}

}  // namespace kbzip::jpeg

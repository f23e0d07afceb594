#include "model/split/jpeg/scan_writer.hpp"

#include <bit>

namespace kbzip::jpeg {
namespace {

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
    put_symbol(codes[(16 * zeros + size) % 256], magnitude ^ (is_negative ? (1U << size) - 1 : 0), size);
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
    const u64 present = mask_from(block, 1 << scan_.low_bit) & band;
    // In a refining scan, those that an earlier one has sent get one more bit each.
    u64 known = scan_.refines ? mask_from(block, 2 << scan_.low_bit) & band : 0;
    const u64 fresh = present & ~known;
    const bool breaks = next_break_ != state_.run_breaks.end() && *next_break_ == block_number_;
    next_break_ += breaks ? 1 : 0;
    ++block_number_;
    if (covered_ != 0) {
      --covered_;
      return write_corrections(out_, block, known);
    }
    if (fresh != 0 || breaks) end_run();
    scan_.refines ? refine_band(block, fresh, known) : write_band(ac_codes_[part], block, fresh);
    if (fresh >> scan_.last != 0) return;
    if (!picture_.is_progressive) return out_.put_symbol(ac_codes_[part][0], 0, 0);
    ++run_;
    if (known != 0) held_.emplace_back(&block, known);
  }

  void restart(size_t number, bool pads_with_zeros) {
    end_run();
    const unsigned count = (8 - out_.used) % 8;
    out_.put(pads_with_zeros ? 0 : (1U << count) - 1, count);
    bits_.restarts.push_back({static_cast<u32>(size()), static_cast<u8>(kFirstRestart + number % kRestartMarkers)});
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

  /// Leaves in `known` those that follow the last fresh one.
  void refine_band(const Block& block, u64 fresh, u64& known) {
    Cursor out = out_;
    const Codes& codes = ac_codes_[0];
    u64 unsent = ~known & band_mask(scan_.first, scan_.last);
    while (fresh != 0) {
      // A symbol reaches the next fresh coefficient, or else the sixteenth zero.
      u32 zeros = 0;
      for (; zeros < 15 && (unsent & -unsent & fresh) == 0; ++zeros) unsent &= unsent - 1;
      const u64 passed = unsent ^ (unsent - 1);
      const u32 size = (fresh & passed) != 0 ? 1 : 0;
      out.put_symbol(codes[16 * zeros + size], block[std::countr_zero(unsent)] > 0 ? size : 0, size);
      write_corrections(out, block, known & passed);
      unsent &= ~passed;
      fresh &= ~passed;
      known &= ~passed;
    }
    out_ = out;
  }

  void write_corrections(Cursor& out, const Block& block, u64 mask) const {
    constexpr unsigned kHalf = 32;
    u64 bits = 0;
    unsigned count = 0;
    for (; mask != 0; mask &= mask - 1, ++count)
      bits = 2 * bits + (std::abs(block[std::countr_zero(mask)]) >> scan_.low_bit & 1);
    if (count > kHalf) out.put(bits >> kHalf, count - kHalf);
    out.put(bits & UINT32_MAX, std::min(count, kHalf));
  }

  /// One code ends the band of several blocks. Their corrections follow it.
  void end_run() {
    if (run_ == 0) return;
    make_room(2 * kRoomForABlock + sizeof(u64) * held_.size());
    const unsigned width = std::bit_width(run_) - 1;
    out_.put_symbol(ac_codes_[0][16 * width % 256], run_ - (1U << width), width);
    for (const auto& [block, mask] : held_) write_corrections(out_, *block, mask);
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
  std::vector<std::pair<const Block*, u64>> held_;
  ScanBits bits_;
  Cursor out_{};
};

}  // namespace

ScanBits write_scan(const Picture& picture, const ScanHeader& scan, const Strip& strip, const ScanState& state,
                    u32 overhang, bool pads_with_zeros, size_t most) {
  ScanWriter writer(picture, scan, state);
  const auto restart = [&](size_t number) {
    if (writer.size() <= most) writer.restart(number, pads_with_zeros);
  };
  visit_blocks(picture, scan, strip, restart, [&](size_t part, size_t index) {
    if (writer.size() <= most) writer.write_block(part, strip.planes[scan.parts[part].component].blocks[index]);
  });
  return writer.finish(overhang);
}

void ScanJoiner::put_stuffed(View bytes) {
  while (!bytes.empty()) {
    const size_t mark = find_byte(bytes, 0, 0xFF);
    put_what_fits(out_, slice(bytes, 0, mark + 1));
    if (mark < bytes.size()) put_what_fits(out_, std::array<u8, 1>{0});
    bytes = slice(bytes, mark + 1, bytes.size());
  }
}

void ScanJoiner::add(ScanBits part) {
  require(part.first_bit == pending_bits_ || out_.room() == 0, "the strips of a picture do not join");
  if (part.bytes.empty()) return;
  part.bytes[0] |= pending_;
  const View whole = View(part.bytes).first(part.bytes.size() - (part.last_bits != 0 ? 1 : 0));
  size_t done = 0;
  for (const auto [position, marker] : part.restarts) {
    put_stuffed(whole.subspan(done, position - done));
    put_what_fits(out_, std::array<u8, 2>{0xFF, marker});
    done = position;
  }
  put_stuffed(whole.subspan(done));
  pending_bits_ = part.last_bits;
  pending_ = pending_bits_ == 0 ? 0 : part.bytes[whole.size()];
}

void ScanJoiner::finish(bool pads_with_zeros) {
  const u8 padding = pads_with_zeros ? 0 : 0xFFU >> pending_bits_;
  if (pending_bits_ != 0) put_stuffed(std::array{static_cast<u8>(pending_ | padding)});
}

}  // namespace kbzip::jpeg

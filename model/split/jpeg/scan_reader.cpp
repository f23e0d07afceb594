#include "model/split/jpeg/scan_reader.hpp"

#include <bit>

namespace kbzip::jpeg {
namespace {

constexpr const char* kWrongCode = "a scan has a wrong code";

/// The number that `size` bits at the top of `bits` stand for. Those that start with 0 are negative.
i32 signed_value(u64 bits, u32 size) {
  const auto value = static_cast<i32>(bits >> 1U >> (63 - size));
  return value - (~(static_cast<i64>(bits) >> 63) & ((1 << size) - 1));
}

/// Takes a bit for each coefficient of `mask`, and moves it that far from 0.
[[gnu::always_inline]] inline void correct(HighBitReader& in, u64 mask, unsigned low_bit, Block& block) {
  constexpr unsigned kBitsAtOnce = 56;
  while (mask != 0) {
    u64 bits = in.peek();
    unsigned count = 0;
    for (; mask != 0 && count < kBitsAtOnce; mask &= mask - 1, ++count, bits <<= 1U) {
      std::int16_t& coefficient = block[std::countr_zero(mask)];
      const int step = static_cast<int>(bits >> 63U) << low_bit;
      coefficient += step * (coefficient >> 15 | 1);
    }
    in.skip(count);
  }
}

}  // namespace

ScanReader::Table::Table(View table) : table_(table) {
  visit_codes(table, [&](u8 symbol, u32 code, u32 length) {
    if (length <= kQuickBits)
      std::fill_n(&quick_[code << (kQuickBits - length)], 1U << (kQuickBits - length), length << 8U | symbol);
  });
}

[[gnu::always_inline]] inline u32 ScanReader::Table::look_up(u64 bits) const {
  const u32 entry = quick_[bits >> (64 - kQuickBits)];
  if (entry != 0) [[likely]] {
    return entry;
  }
  size_t shorter = kLongestCode;
  for (u32 length = 1, first = 0; length <= kLongestCode && !table_.empty(); ++length) {
    const u32 rank = (bits >> (64 - length)) - first;
    if (rank < table_[length - 1]) return length << 8U | table_[shorter + rank];
    shorter += table_[length - 1];
    first = 2 * (first + table_[length - 1]);
  }
  fail_damaged(kWrongCode);
}

ScanReader::ScanReader(const Picture& picture, const ScanHeader& scan, View file) : picture_(picture), scan_(scan) {
  const View data = file.subspan(scan.data.begin, scan.data.size());
  bytes_.reserve(data.size());
  for (size_t at = 0; at < data.size();) {
    const size_t mark = find_byte(data, at, 0xFF);
    const bool is_stuffed = mark + 1 < data.size() && data[mark + 1] == 0;
    bytes_.append(data.subspan(at, mark - at + (is_stuffed ? 1 : 0)));
    at = mark + 2;
  }
  for (const ScanPart& part : scan.parts) {
    dc_tables_.emplace_back(part.dc_table);
    ac_tables_.emplace_back(part.ac_table);
  }
}

void ScanReader::skip_padding(HighBitReader& in) {
  const unsigned count = (0 - in.position()) % 8;
  if (count != 0 && in.get(count) == 0 && !in.overrun()) pads_with_zeros_ = true;
}

void ScanReader::finish() {
  HighBitReader in(bytes_, position_);
  if (!has_failed_) skip_padding(in);
}

[[gnu::always_inline]] inline void ScanReader::read_dc(HighBitReader& in, size_t part, Block& block) {
  constexpr u32 kLargestSize = 15;
  if (scan_.refines) {
    block[0] |= in.get(1) << scan_.low_bit;
    return;
  }
  const u64 bits = in.peek();
  const u32 entry = dc_tables_[part].look_up(bits);
  const u32 size = entry % 256;
  require(size <= kLargestSize, kWrongCode);
  in.skip(entry / 256 + size);
  i32& dc = state_.previous_dc[part];
  dc = static_cast<std::int16_t>(dc + signed_value(bits << entry / 256, size));
  block[0] = dc * (1 << scan_.low_bit);
}

[[gnu::always_inline]] inline void ScanReader::begin_empty_run(HighBitReader& in, u32 width, bool is_at_start) {
  if (!picture_.is_progressive) return;
  if (is_at_start && ended_with_run_) state_.run_breaks.push_back(block_number_);
  state_.empty_run = (1U << width) + (width == 0 ? 0 : in.get(width));
}

[[gnu::always_inline]] inline void ScanReader::read_band(HighBitReader& in, const Table& table, Block& block) {
  const u32 first = std::max<u32>(scan_.first, 1);
  const u32 last = scan_.last;
  const i32 scale = 1 << scan_.low_bit;
  for (u32 k = first; k <= last; ++k) {
    const u64 bits = in.peek();
    const u32 entry = table.look_up(bits);
    const u32 zeros = entry % 256 / 16;
    const u32 size = entry % 16;
    in.skip(entry / 256 + size);
    if (size == 0 && entry % 256 != kZeroRun) return begin_empty_run(in, zeros, k == first);
    k += zeros;
    require(k <= last, kWrongCode);
    block[k] = signed_value(bits << entry / 256, size) * scale;
  }
}

/// Coefficients that are not 0 yet are counted by runs. Each of the others gets one more bit as it is passed.
[[gnu::always_inline]] inline void ScanReader::refine_band(HighBitReader& in, Block& block) {
  const u64 band = band_mask(scan_.first, scan_.last);
  u64 known = mask_from(block, 1) & band;
  u64 zeros = ~known & band;
  for (bool is_at_start = true; state_.empty_run == 0 && (known | zeros) != 0; is_at_start = false) {
    const u64 bits = in.peek();
    const u32 entry = ac_tables_[0].look_up(bits);
    const u32 run = entry % 256 / 16;
    const u32 size = entry % 16;
    in.skip(entry / 256 + size);
    if (size == 0 && entry % 256 != kZeroRun) {
      begin_empty_run(in, run, is_at_start);
      break;
    }
    for (u32 i = 0; i < run; ++i) zeros &= zeros - 1;
    require(zeros != 0 && size <= 1, kWrongCode);
    const u64 passed = zeros ^ (zeros - 1);
    correct(in, known & passed, scan_.low_bit, block);
    block[std::countr_zero(zeros)] = signed_value(bits << entry / 256, size) * (1 << scan_.low_bit);
    known &= ~passed;
    zeros &= ~passed;
  }
  correct(in, known, scan_.low_bit, block);
}

ScanState ScanReader::read(Strip& strip) {
  if (has_failed_) return {};
  HighBitReader in(bytes_, position_);
  ScanState at_start = state_;
  at_start.first_bit = position_ % 8;
  block_number_ = 0;
  const auto restart = [&](size_t /*number*/) {
    skip_padding(in);
    state_.previous_dc = {};
    state_.empty_run = 0;
    ended_with_run_ = false;
  };
  const auto read_block = [&](size_t part, size_t index) {
    require(!in.overrun(), "a scan ends early");
    Block& block = strip.planes[scan_.parts[part].component].blocks[index];
    if (scan_.first == 0) read_dc(in, part, block);
    if (scan_.last == 0) return;
    if (scan_.refines) {
      refine_band(in, block);
    } else if (state_.empty_run == 0) {
      read_band(in, ac_tables_[part], block);
    }
    ended_with_run_ = state_.empty_run != 0;
    state_.empty_run -= ended_with_run_ ? 1 : 0;
    ++block_number_;
  };
  has_failed_ = !survives([&] { visit_blocks(picture_, scan_, strip, restart, read_block); });
  position_ = in.position();
  at_start.run_breaks = std::exchange(state_.run_breaks, {});
  return at_start;
}

}  // namespace kbzip::jpeg

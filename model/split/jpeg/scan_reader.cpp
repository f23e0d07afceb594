#include "model/split/jpeg/scan_reader.hpp"

#include "base/high_bits.hpp"

namespace kbzip::jpeg {
namespace {

HuffmanTable::Entry entry_for(u8 symbol, u32 length) {
  const auto size = static_cast<u8>(symbol % 16);
  return {static_cast<u8>(length + size), static_cast<u8>(length), static_cast<u8>(symbol / 16), size};
}

}  // namespace

HuffmanTable::HuffmanTable(View table) : table_(table) {
  visit_codes(table, [&](u8 symbol, u32 code, u32 length) {
    if (length <= kQuickBits)
      std::fill_n(&quick_[code << (kQuickBits - length)], 1U << (kQuickBits - length), entry_for(symbol, length));
  });
}

HuffmanTable::Entry HuffmanTable::look_up_slowly(u64 bits) const {
  size_t shorter = kLongestCode;
  for (u32 length = 1, first = 0; length <= kLongestCode && !table_.empty(); ++length) {
    const u32 rank = (bits >> (64 - length)) - first;
    if (rank < table_[length - 1]) return entry_for(table_[shorter + rank], length);
    shorter += table_[length - 1];
    first = 2 * (first + table_[length - 1]);
  }
  fail_damaged("a scan has a wrong code");
}

ScanReading::ScanReading(const Picture& picture, const ScanHeader& scan, View file) : picture(picture), scan(scan) {
  const View data = file.subspan(scan.data.begin, scan.data.size());
  bytes.reserve(data.size() + kSlack);
  u32 restarts = 0;
  for (size_t at = 0; at < data.size();) {
    const size_t mark = find_byte(data, at, 0xFF);
    const size_t code = end_of_fill(data, mark);
    const bool is_stuffed = code < data.size() && data[code] == 0;
    bytes.append(data.subspan(at, mark - at + (is_stuffed ? 1 : 0)));
    if (code > mark + 1) fills.push_back({restarts, static_cast<u32>(code - mark - 1)});
    restarts += is_stuffed ? 0 : 1;
    at = code + 1;
  }
  bit_count = 8 * u64{bytes.size()};
  std::fill_n(bytes.extend(kSlack), kSlack, 0);
  for (const ScanPart& part : scan.parts) {
    dc_tables.emplace_back(part.dc_table);
    ac_tables.emplace_back(part.ac_table);
  }
}

void ScanReading::skip_padding() {
  const unsigned count = (0 - position) % 8;
  if (count != 0 && position < bit_count && HighBitReader(bytes, position).get(count) == 0) pads_with_zeros = true;
  position += count;
}

ScanState ScanReading::read(Strip& strip, Tier tier) {
  if (has_failed) return {};
  ScanState at_start = state;
  at_start.first_bit = position % 8;
  has_failed = !survives([&] { dispatch(tier, [&]<Tier kTier> { read_scan_kernel<kTier>(*this, strip); }); });
  at_start.run_breaks = std::exchange(state.run_breaks, {});
  return at_start;
}

}  // namespace kbzip::jpeg

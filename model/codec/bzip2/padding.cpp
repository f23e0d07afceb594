// The format has no padding, but it has slack. A selector that no group uses takes one bit. And a table's first code
// length may be stated wrongly, and then be walked to in steps of two bits.
#include "model/codec/bzip2/padding.hpp"

namespace kbzip::bzip2 {
namespace {

/// Up to the count of selectors.
void skip_block_header(HighBitReader& in) {
  in.skip(kMarkerBits + kBitsBeforeMap);
  in.skip(u64{kMapRowBits} * std::popcount(in.get(kMapRowBits)) + kTableCountBits);
}

}  // namespace

void pad_to_whole_bytes(Blocks& blocks) {
  const BitString& old = blocks.bits;
  const unsigned padding = (0 - old.bits) % 8;
  if (padding == 0) return;
  BitString padded;
  HighBitReader in(old.bytes, 0);
  const auto copy_from = [&](u64 begin, u64 end) {
    HighBitReader part(old.bytes, begin);
    const auto odd = static_cast<unsigned>(std::min((0 - begin) % 8, end - begin));
    if (odd != 0) padded.append_value(part.get(odd), odd);
    padded.append(View(old.bytes).subspan(part.position() / 8), end - part.position());
  };

  skip_block_header(in);
  copy_from(0, in.position());
  const u64 selectors = in.get(kSelectorCountBits);
  padded.append_value(selectors + padding % 2, kSelectorCountBits);
  const u64 selectors_start = in.position();
  // Each is some ones and a zero.
  for (u64 left = selectors; left > 0;) left -= 1 - in.get(1);
  copy_from(selectors_start, in.position());
  if (padding % 2 != 0) padded.append_value(0, 1);

  constexpr u64 kStepUp = 0b10;
  constexpr u64 kStepDown = 0b11;
  const unsigned steps = padding / 2;
  const u64 length = in.get(kFirstLengthBits);
  const bool starts_below = length > steps;
  padded.append_value(starts_below ? length - steps : length + steps, kFirstLengthBits);
  for (unsigned i = 0; i < steps; ++i) padded.append_value(starts_below ? kStepUp : kStepDown, 2);
  copy_from(in.position(), old.bits);
  blocks.bits = std::move(padded);
}

}  // namespace kbzip::bzip2

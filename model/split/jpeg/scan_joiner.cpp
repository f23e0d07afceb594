#include "model/split/jpeg/scan_joiner.hpp"

namespace kbzip::jpeg {

void ScanJoiner::put_stuffed(View bytes) {
  while (!bytes.empty()) {
    const size_t mark = find_byte(bytes, 0, 0xFF);
    put_what_fits(out_, slice(bytes, 0, mark + 1));
    if (mark < bytes.size()) put_what_fits(out_, std::array<u8, 1>{0});
    bytes = slice(bytes, mark + 1, bytes.size());
  }
}

void ScanJoiner::put_restart() {
  if (!fills_.empty() && fills_.front().restart == restarts_) {
    const size_t length = std::min<size_t>(fills_.front().length, out_.room());
    std::fill_n(out_.claim(length), length, 0xFF);
    fills_ = fills_.subspan(1);
  }
  put_what_fits(out_, std::array<u8, 2>{0xFF, static_cast<u8>(kFirstRestart + restarts_ % kRestartMarkers)});
  ++restarts_;
}

void ScanJoiner::add(ScanBits& part) {
  require(part.first_bit == pending_bits_ || out_.room() == 0, "the strips of a picture do not join");
  if (part.bytes.empty()) return;
  part.bytes[0] |= pending_;
  const View whole = View(part.bytes).first(part.bytes.size() - (part.last_bits != 0 ? 1 : 0));
  size_t done = 0;
  for (const auto [position, padding] : part.restarts) {
    if (padding != 0 && !pads_with_zeros_) part.bytes[position - 1] |= padding;
    put_stuffed(whole.subspan(done, position - done));
    put_restart();
    done = position;
  }
  put_stuffed(whole.subspan(done));
  pending_bits_ = part.last_bits;
  pending_ = pending_bits_ == 0 ? 0 : part.bytes[whole.size()];
}

void ScanJoiner::finish() {
  const u8 padding = pads_with_zeros_ ? 0 : 0xFFU >> pending_bits_;
  if (pending_bits_ != 0) put_stuffed(std::array{static_cast<u8>(pending_ | padding)});
}

}  // namespace kbzip::jpeg

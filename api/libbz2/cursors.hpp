// Moves a bz_stream's pointers and counters.
#pragma once

#include <bzlib.h>

#include <algorithm>

#include "base/bytes.hpp"

namespace kbzip::libbz2 {

inline void add_to_total(unsigned& low, unsigned& high, i64 count) {
  const u64 total = (u64{high} << 32U | low) + count;
  low = total;
  high = total >> 32U;
}

/// A negative count gives bytes back.
inline void advance_input(bz_stream& stream, i64 count) {
  stream.next_in += count;
  stream.avail_in -= count;
  add_to_total(stream.total_in_lo32, stream.total_in_hi32, count);
}

inline View take_input(bz_stream& stream, size_t most) {
  const View bytes(reinterpret_cast<const u8*>(stream.next_in), std::min<size_t>(most, stream.avail_in));
  advance_input(stream, std::ssize(bytes));
  return bytes;
}

/// Returns how many of them had room.
inline size_t give_output(bz_stream& stream, View bytes) {
  bytes = slice(bytes, 0, stream.avail_out);
  std::ranges::copy(bytes, reinterpret_cast<u8*>(stream.next_out));
  stream.next_out += bytes.size();
  stream.avail_out -= bytes.size();
  add_to_total(stream.total_out_lo32, stream.total_out_hi32, std::ssize(bytes));
  return bytes.size();
}

}  // namespace kbzip::libbz2

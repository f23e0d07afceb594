#pragma once

#include <algorithm>
#include "base/byte_io.hpp"

namespace kbzip::sequences {

/// A line, and how it ends.
struct Line {
  View text;
  size_t size;  ///< With its end.

  [[nodiscard]] size_t end_size() const { return size - text.size(); }
  [[nodiscard]] bool starts_with(u8 byte) const { return !text.empty() && text[0] == byte; }
};

inline Line line_at(View data, size_t at) {
  const size_t newline = find_byte(data, at, '\n');
  if (newline == data.size()) return {slice(data, at, data.size()), data.size() - std::min(at, data.size())};
  const bool has_return = newline > at && data[newline - 1] == '\r';
  return {data.subspan(at, newline - at - (has_return ? 1 : 0)), newline + 1 - at};
}

inline void put_line_end(ByteWriter& out, bool has_return) {
  if (has_return) out.put('\r');
  out.put('\n');
}

/// Copies a line with its end. Only the last of the output may lack one.
inline void copy_line(ByteReader& in, ByteWriter& out) {
  const View line = in.take(std::min(find_byte(in.rest(), 0, '\n') + 1, out.room()));
  out.put(line);
}

}  // namespace kbzip::sequences

// Canonical Huffman codes, and the header that states them.
#pragma once

#include <array>
#include <optional>
#include <vector>
#include "base/low_bits.hpp"
#include "model/split/deflate/format.hpp"

namespace kbzip::deflate {

/// Each symbol's code, first bit lowest. Nothing if the lengths ask for more codes than there are.
std::optional<std::vector<u16>> assign_codes(View lengths);

class SymbolReader {
 public:
  /// Returns false if there is no such code. It may be incomplete.
  bool set_up(View lengths);

  struct Entry {
    u16 symbol;
    u16 length;  ///< 0 if no code starts with these bits.
  };

  [[nodiscard]] Entry look_up(u64 bits) const {
    const Entry entry = quick_[bits & quick_mask_];
    return entry.length != 0 ? entry : look_up_long(bits);
  }

 private:
  static constexpr unsigned kQuickBits = 11;

  void fill_quick_table(unsigned bits);
  [[nodiscard]] Entry look_up_long(u64 bits) const;

  // Only as large as the longest code needs, since most streams are short and most codes small.
  Array<Entry> quick_ = Array<Entry>(1, Entry{});
  size_t quick_mask_ = 0;
  std::array<u16, kLongestCode + 1> counts_{};  // Of each length.
  std::vector<u16> by_length_;
};

/// Reads what follows a dynamic block's type. Nothing if it is not valid.
std::optional<CodeLengths> read_header(LowBitReader& in);

}  // namespace kbzip::deflate

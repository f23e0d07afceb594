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
  /// The symbols from `first_with_base` on are followed by the extra bits of their `bases`.
  bool set_up(View lengths, std::span<const Base> bases = {}, u32 first_with_base = 0);

  struct Entry {
    u16 symbol;
    u8 length;  ///< 0 if no code starts with these bits.
    u8 with_extra_bits;
  };

  [[nodiscard]] Entry look_up(u64 bits) const { return look_up(bits, quick_table()); }

  /// For a loop that keeps it in registers.
  struct QuickTable {
    const Entry* entries;
    size_t mask;
  };
  [[nodiscard]] QuickTable quick_table() const { return {quick_.data(), quick_.size() - 1}; }
  [[nodiscard]] Entry look_up(u64 bits, QuickTable table) const {
    const Entry entry = table.entries[bits & table.mask];
    if (entry.length != 0) [[likely]] {
      return entry;
    }
    return look_up_long(bits);
  }

 private:
  static constexpr unsigned kQuickBits = 11;

  [[nodiscard]] Entry entry_for(u16 symbol, u8 length) const;
  void fill_quick_table(unsigned bits);
  [[nodiscard]] Entry look_up_long(u64 bits) const;

  // Only as large as the longest code needs, since most streams are short and most codes small.
  Array<Entry> quick_ = Array<Entry>(1, Entry{});
  std::span<const Base> bases_;
  u32 first_with_base_ = 0;
  std::array<u16, kLongestCode + 1> counts_{};  // Of each length.
  std::vector<u16> by_length_;
};

/// Reads what follows a dynamic block's type. Nothing if it is not valid.
std::optional<CodeLengths> read_header(LowBitReader& in);

}  // namespace kbzip::deflate

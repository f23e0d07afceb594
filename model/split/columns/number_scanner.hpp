// Finds the numbers in text, and gives those that play the same part the same key. Only the encoder scans, so
// these rules can change without a change of format.
#pragma once

#include <bitset>

#include "model/split/columns/number_format.hpp"

namespace kbzip {

struct NumberToken {
  size_t begin = 0;
  size_t end = 0;
  u32 key = 0;
  Numeral numeral;
};

/// What is known of a text before it is scanned.
struct NumberHints {
  /// With a separator, keys follow the column. With none (0), they follow the words before the number.
  u8 separator = 0;
  std::bitset<64> hex_columns = 0;
};

/// The hints for a table, of which `sample` is a part.
NumberHints hints_for_table(View sample, u8 separator);

class NumberScanner {
 public:
  NumberScanner(View text, NumberHints hints)
      : text_(text), separator_(hints.separator), hex_columns_(hints.hex_columns) {}

  /// Returns false at the end of the text.
  bool next(NumberToken& token);

 private:
  [[nodiscard]] u8 at(size_t index) const { return index < text_.size() ? text_[index] : 0; }
  [[nodiscard]] bool expects_hex() const {
    return ordinal_ == 0 && column_ < hex_columns_.size() && hex_columns_[column_];
  }
  template <bool kAnyHexColumn>
  void skip_to_numeral();
  bool read_hex(NumberToken& token);
  bool read_numeral(NumberToken& token);
  [[nodiscard]] bool is_point(size_t index) const;
  u32 key_from_words(size_t begin);

  View text_;
  u8 separator_;
  std::bitset<64> hex_columns_;
  size_t position_ = 0;
  size_t context_start_ = 0;  // After the last number or newline.
  u32 column_ = 0;
  u32 ordinal_ = 0;  // Numbers so far in this cell, or in this run of numbers.
  u32 key_ = 0;
  bool quoted_ = false;
};

}  // namespace kbzip

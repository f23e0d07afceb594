#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>
#include "model/split/records/cut_text.hpp"
#include "model/split/records/form.hpp"

namespace kbzip::records {

struct Method {
  Coding coding = Coding::kText;
  Link link = Link::kNone;
  u32 key = 0;  ///< A column.
};

using CodedColumn = std::array<Bytes, kPartCount>;

/// Codes one column by any method.
class ColumnCoder {
 public:
  /// Learns how the column spells its numbers, if it has any.
  ColumnCoder(const CutText& text, size_t number);

  [[nodiscard]] bool is_numeric() const { return !forms_.empty(); }

  /// The first `count` cells, or all if there are fewer.
  [[nodiscard]] CodedColumn code(const Method& method, size_t count);

  /// Whether the numbers here lie much nearer to those of `key` than to each other.
  [[nodiscard]] bool is_near(const ColumnCoder& key) const;

  /// What a decoder needs to know of the column beside the parts that were coded last.
  void describe(const Method& method, Bytes& directory) const;

 private:
  struct Linked {
    Array<u32> cells;
    Bytes flags;
  };

  [[nodiscard]] Linked link(const Method& method, size_t count) const;
  void read_numbers(size_t count);
  void put_text(u32 value, Bytes& out) const;
  void code_dictionary(std::span<const u32> cells, bool from_newest, CodedColumn& parts) const;
  [[nodiscard]] std::pair<size_t, u64> read_number(u32 value) const;
  [[nodiscard]] Array<u64> references(u32 key, size_t count) const;
  void code_numbers(std::span<const u32> cells, const Method& method, CodedColumn& parts);

  const CutText& text_;
  const Column& column_;
  u32 terminator_ = '\n';
  std::vector<Form> forms_;
  Array<u8> choices_;         // For each value that has been read, its form, or the number of forms if it has none.
  Array<u64> numbers_;        // The same.
  u64 base_ = 0;              // Of the numbers that were coded last: the least,
  u64 unit_ = 1;              // what all differences are multiples of,
  bool has_choices_ = false;  // and whether any is not of the first form.
};

}  // namespace kbzip::records

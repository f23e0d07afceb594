#pragma once

#include <array>
#include <span>
#include <vector>
#include "model/split/records/form.hpp"
#include "model/split/records/format.hpp"

namespace kbzip::records {

/// A column as the directory describes it.
struct StoredColumn {
  Coding coding = Coding::kText;
  Link link = Link::kNone;
  u32 key = 0;
  u32 terminator = 0;
  bool has_choices = false;
  std::vector<Form> forms;
  u64 base = 0;
  u64 unit = 1;
  std::array<View, kPartCount> parts;
  bool keeps_numbers = false;  ///< Another column counts from them.
};

/// All but the parts.
StoredColumn read_description(ByteReader& directory, size_t columns);

struct DecodedColumn {
  /// Bytes that can be read past the end of any entry.
  static constexpr size_t kSlack = 32;

  Bytes text;
  Array<u32> starts;   ///< Of each entry in `text`, and the end of the last.
  Array<u32> cells;    ///< Each one's entry.
  Array<u64> numbers;  ///< Each entry's, or 0, if they are kept.

  [[nodiscard]] View entry(u32 number) const {
    return {text.data() + starts[number], text.data() + starts[number + 1]};
  }
};

/// Decodes `count` cells, or as many as there are before any damage. `keys` has one for each if the column has a key.
/// For an offset, a key is 1 + an index into `key_numbers`, or 0. The entries take at most `most_text` bytes.
DecodedColumn decode_column(const StoredColumn& stored, size_t count, std::span<const u32> keys,
                            std::span<const u64> key_numbers, size_t most_text);

/// For each cell, a number for its text, in the order in which texts first come.
Array<u32> number_cells(const DecodedColumn& column);

}  // namespace kbzip::records

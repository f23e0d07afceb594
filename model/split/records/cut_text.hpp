#pragma once

#include <bit>
#include <vector>
#include "base/interner.hpp"
#include "model/split/records/format.hpp"

namespace kbzip::records {

struct Column {
  Interner values;
  Array<u32> cells;  ///< Each one's number in `values`.
  Array<u32> rows;   ///< Each one's record.
                     /// Nearly every cell has been new, so no more are looked up.
  bool is_all_new = false;

  /// The latest cell, which most cells repeat. A short one can be told without a look at `values`.
  struct Latest {
    size_t size = SIZE_MAX;
    u64 word = 0;
    u32 number = 0;
  } latest;
};

/// Text as a cutter hands it over, from front to back.
class CutText {
 public:
  /// The number of the column with this name. Past the limit on columns, all new names share one.
  u32 column(u32 name) {
    size_t at = name * 0x9E3779B1U >> (32 - kSlotBits);
    for (; slots_[at].number != 0; at = (at + 1) % slots_.size()) {
      if (slots_[at].name == name) return slots_[at].number - 1;
    }
    if (columns.size() == kMaxColumns) return kMaxColumns - 1;
    columns.emplace_back();
    slots_[at] = {name, static_cast<u32>(columns.size())};
    return columns.size() - 1;
  }

  void add_literal(u8 byte) {
    if (byte < kFirstLiteral) shape_.push_back(kEscape);
    shape_.push_back(byte);
    ++size_;
  }

  void add_literal(View text) {
    for (const u8 byte : text) add_literal(byte);
  }

  /// Only a cell that a literal follows may be empty. `offset` is for the codes that pad.
  void add_cell(u32 number, View text, ShapeCode code = kCell, size_t offset = 0) {
    size_ += text.size();
    shape_.push_back(code);
    put_varint(shape_, number);
    if (code != kCell) put_varint(shape_, offset);
    Column& target = columns[number];
    target.rows.push_back(records.size());
    Column::Latest& latest = target.latest;
    const bool is_short = text.size() <= sizeof(u64);
    const u64 word = is_short ? Interner::short_word(text) : 0;
    if (text.size() != latest.size || word != latest.word ||
        (!is_short && !target.values.equals(latest.number, text))) {
      if (target.cells.size() == kNoveltyCheck) target.is_all_new = target.values.size() > kAllNew;
      latest = {text.size(), word, target.is_all_new ? target.values.append(text) : target.values.intern(text)};
    }
    target.cells.push_back(latest.number);
  }

  /// Of all text so far, without the spaces that pad cells.
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] size_t shape_size() const { return shape_.size(); }

  void end_record() {
    if (shape_.empty()) return;
    const bool is_as_before = !records.empty() && shapes.equals(records[records.size() - 1], shape_);
    records.push_back(is_as_before ? records[records.size() - 1] : shapes.intern(shape_));
    shape_.clear();
  }

  std::vector<Column> columns;
  Interner shapes;
  Array<u32> records;  ///< Each one's number in `shapes`.

 private:
  static constexpr unsigned kSlotBits = 12;
  static constexpr size_t kNoveltyCheck = 16384;
  static constexpr size_t kAllNew = kNoveltyCheck / 100 * 98;

  struct Slot {
    u32 name;
    u32 number;  // Plus 1, and 0 if the slot is free.
  };

  std::vector<Slot> slots_ = std::vector<Slot>(size_t{1} << kSlotBits);
  Bytes shape_;
  size_t size_ = 0;
};

/// A column's name, from that of its surroundings and one more thing about it.
inline u32 name_within(u32 outer, u32 inner) { return (std::rotl(outer, 13) + inner + 1) * 0x85EBCA6BU; }
inline u32 name_within(u32 outer, View inner) { return name_within(outer, Interner::hash_of(inner)); }

}  // namespace kbzip::records

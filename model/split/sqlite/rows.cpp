#include "model/split/sqlite/rows.hpp"

#include <charconv>

#include "base/digits.hpp"
#include "base/per_thread.hpp"

namespace kbzip::sqlite {
namespace {

enum Tag : u8 {
  kChild = 'c',
  kRowId = 'r',
  kInteger = 'i',
  kText = 't',
  kBlob = 'b',
  kFirstSerialType = 'A',  ///< Plus a serial type below 12. The text is the value's bytes.
  kWholeCell = 'x',
  kEndOfRow = '\n',
};
// Stands before a byte of 0 or 1, which then has 1 added.
constexpr u8 kEscape = 1;
constexpr u64 kFirstLongType = 12;
// Further values share a column.
constexpr u32 kOwnColumns = 100;

struct Value {
  u64 serial_type;
  View bytes;
};

/// Returns false unless the record is exactly as it would be written again.
bool read_values(View record, std::vector<Value>& values) {
  constexpr u8 kPadding = 0x80;
  values.clear();
  View types = record;
  const std::optional<u64> header_size = take_varint(types);
  const size_t own_size = record.size() - types.size();
  if (!header_size || *header_size < own_size || *header_size > record.size()) return false;
  types = types.first(*header_size - own_size);
  // The header's size counts its own bytes, of which it takes one or two.
  if (own_size != (types.size() < 127 ? 1 : 2) || record[0] == kPadding) return false;
  View body = record.subspan(*header_size);
  while (!types.empty()) {
    const std::optional<u64> type = types[0] == kPadding ? std::nullopt : take_varint(types);
    if (!type || value_size(*type) > body.size()) return false;
    values.push_back({*type, body.first(value_size(*type))});
    body = body.subspan(values.back().bytes.size());
  }
  return body.empty();
}

/// Nothing for other values, and for an integer that is stored in more bytes than it needs.
std::optional<i64> integer_of(const Value& value) {
  if (value.serial_type == 8 || value.serial_type == 9) return value.serial_type - 8;
  if (value.serial_type < 1 || value.serial_type > 6) return std::nullopt;
  u64 bits = value.bytes[0] >= 0x80 ? UINT64_MAX : 0;
  for (const u8 byte : value.bytes) bits = bits << 8U | byte;
  return serial_type_of(static_cast<i64>(bits)) == value.serial_type ? std::optional<i64>(bits) : std::nullopt;
}

u8 tag_of(const Value& value) {
  if (value.serial_type >= kFirstLongType) return value.serial_type % 2 != 0 ? kText : kBlob;
  return integer_of(value) ? u8{kInteger} : kFirstSerialType + value.serial_type;
}

class RowWriter {
 public:
  RowWriter(u32 tree, records::CutText& text) : tree_(tree), text_(text) {}

  void add_integer(u8 tag, i64 integer) {
    std::array<char, 24> digits;
    add(tag, as_view({digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), integer).ptr}));
  }

  void add_bytes(u8 tag, View bytes) {
    if (std::ranges::all_of(bytes, [](u8 byte) { return byte > kEscape; })) return add(tag, bytes);
    Bytes escaped;
    for (const u8 byte : bytes) {
      if (byte <= kEscape) escaped.push_back(kEscape);
      escaped.push_back(byte <= kEscape ? byte + 1 : byte);
    }
    add(tag, escaped);
  }

 private:
  void add(u8 tag, View value) {
    text_.add_literal(tag);
    if (!value.empty()) text_.add_cell(text_.column(records::name_within(tree_, place_ << 8U | tag)), value);
    text_.add_literal(0);
    place_ = std::min(place_ + 1, kOwnColumns);
  }

  u32 tree_;
  records::CutText& text_;
  u32 place_ = 0;
};

}  // namespace

void add_row(View page, const Cell& cell, u32 tree, records::CutText& text) {
  const PerThread<std::vector<Value>> lent;
  std::vector<Value>& values = *lent;
  const u8 type = page[0];
  const View bytes = page.subspan(cell.offset, cell.size);
  const bool is_regular = type == kTableInterior ? bytes[kPageNumberSize] != 0x80 : read_values(cell.record, values);
  RowWriter row(records::name_within(tree, type), text);
  if (!is_regular) {
    row.add_bytes(kWholeCell, bytes);
  } else {
    if (type < kIndexLeaf) row.add_integer(kChild, cell.child);
    if (type == kTableLeaf || type == kTableInterior) row.add_integer(kRowId, static_cast<i64>(cell.row_id));
    for (const Value& value : type == kTableInterior ? std::span<Value>() : values) {
      const std::optional<i64> integer = integer_of(value);
      integer ? row.add_integer(kInteger, *integer) : row.add_bytes(tag_of(value), value.bytes);
    }
    text.add_literal(kEndOfRow);
  }
  text.end_record();
}

u32 signature_of(u8 page_type, const Cell& cell) {
  std::vector<Value> values;
  u32 signature = page_type;
  if (!read_values(cell.record, values)) return signature;
  for (const Value& value : values) signature = records::name_within(signature, tag_of(value) == kText ? 1 : 0);
  return signature;
}

i64 RowReader::take_integer() {
  const View text = in_.take(find_byte(in_.rest(), 0, 0) + 1);
  size_t at = text[0] == '-' ? 1 : 0;
  u64 magnitude = 0;
  read_digits(text, at, magnitude);
  return static_cast<i64>(text[0] == '-' ? 0 - magnitude : magnitude);
}

void RowReader::take_escaped(Bytes& out) {
  ByteReader text(in_.take(find_byte(in_.rest(), 0, 0)));
  in_.byte();
  for (;;) {
    out.append(text.take(find_byte(text.rest(), 0, kEscape)));
    if (text.at_end()) return;
    out.push_back(text.take(2)[1] - 1);
  }
}

void RowReader::append_cell(u8 page_type, Bytes& out) {
  types_.clear();
  values_.clear();
  u64 row_id = 0;
  for (u8 tag = in_.byte(); tag != kEndOfRow; tag = in_.byte()) {
    if (tag == kWholeCell) return take_escaped(out);
    if (tag == kChild) {
      put_fixed(out, __builtin_bswap32(take_integer()));
    } else if (tag == kRowId) {
      row_id = take_integer();
    } else if (tag == kInteger) {
      const i64 integer = take_integer();
      types_.push_back(serial_type_of(integer));
      for (size_t left = value_size(serial_type_of(integer)); left-- > 0;) values_.push_back(integer >> 8 * left);
    } else {
      const size_t start = values_.size();
      take_escaped(values_);
      const u64 long_type = kFirstLongType + 2 * (values_.size() - start) + (tag == kText ? 1 : 0);
      put_big_varint(types_, tag == kText || tag == kBlob ? long_type : static_cast<u8>(tag - kFirstSerialType));
    }
  }
  const size_t header_size = types_.size() + (types_.size() < 127 ? 1 : 2);
  if (page_type != kTableInterior) put_big_varint(out, header_size + values_.size());
  if (page_type == kTableLeaf || page_type == kTableInterior) put_big_varint(out, row_id);
  if (page_type == kTableInterior) return;
  put_big_varint(out, header_size);
  out.append(types_);
  out.append(values_);
}

}  // namespace kbzip::sqlite

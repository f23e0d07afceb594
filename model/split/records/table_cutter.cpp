#include <algorithm>
#include <string_view>
#include <utility>
#include <vector>
#include "model/split/columns/table.hpp"
#include "model/split/records/cutters.hpp"

namespace kbzip::records {
namespace {

// Cells beyond this many share a column.
constexpr size_t kOwnColumns = 400;
// A longer row goes on in another record.
constexpr size_t kMostCells = 8192;

/// The length of "NM:i:" or "DP=" at the start of a cell, or 0.
size_t tag_length(View cell) {
  constexpr size_t kLongestTag = 24;
  if (cell.size() < 3 || !is_letter(cell[0])) return 0;
  if (cell.size() >= 5 && cell[2] == ':' && cell[4] == ':' && is_letter(cell[3])) return 5;
  size_t length = 1;
  while (length < std::min(cell.size() - 1, kLongestTag) &&
         (is_letter(cell[length]) || is_digit(cell[length]) || cell[length] == '_'))
    ++length;
  return cell[length] == '=' ? length + 1 : 0;
}

class TableCutter {
 public:
  TableCutter(u8 separator, Tables tables) : separator_(separator), tables_(tables) {}

  CutText cut(View text) {
    while (!text.empty()) {
      const View start = text;
      row_.clear();
      for (Cell cell{0, Cell::kSeparator}; cell.end == Cell::kSeparator && !text.empty() && row_.size() < kMostCells;) {
        cell = first_cell(text, separator_);
        row_.push_back(text.first(cell.length));
        text = text.subspan(cell.length);
      }
      const View line = start.first(start.size() - text.size());
      if (row_.size() == 1 || as_text(line).starts_with("COPY ")) {
        add_other_line(line);
      } else {
        add_row();
      }
      out_.end_record();
    }
    return std::move(out_);
  }

 private:
  void add_other_line(View line) {
    out_.add_literal(line);
    // In a dump, the rows that follow are another table's.
    if (as_text(line).starts_with("COPY ")) title_ = name_within(0, line);
    after_other_line_ = true;
  }

  void add_row() {
    if (tables_ == Tables::kInterleaved || after_other_line_) {
      const u32 section = name_within(title_, row_.size());
      if (std::exchange(section_, section) != section) numbers_.clear();
    }
    after_other_line_ = false;
    // A VCF's samples share one dictionary. Their fields follow from each other, and lose a sixth if they are parted.
    constexpr size_t kFirstSample = 9;
    const bool has_samples =
        separator_ == '\t' && row_.size() > kFirstSample && as_text(row_[kFirstSample - 1]).starts_with("GT:");
    for (size_t i = 0; i < row_.size(); ++i) {
      const View cell = row_[i];
      const bool has_end = cell.back() == separator_ || cell.back() == '\n';
      const View value = cell.first(cell.size() - (has_end ? 1 : 0));
      // Tags are a habit of tab-separated formats. Elsewhere, such a cell is chance.
      if (has_samples && i >= kFirstSample) {
        out_.end_record();
        out_.add_cell(column_at(kFirstSample), value);
      } else if (separator_ == '\t' && is_tagged(value, i)) {
        add_tagged(value);
      } else {
        out_.add_cell(column_at(i), value);
      }
      if (has_end) out_.add_literal(cell.back());
    }
  }

  /// SAM's tags follow its eleven fields, and VCF's are its eighth.
  static bool is_tagged(View value, size_t index) {
    if (index != 7 && index < 11) return false;
    const size_t length = tag_length(value);
    return length != 0 && (value[length - 1] == '=') == (index == 7);
  }

  u32 column_at(size_t index) {
    index = std::min(index, kOwnColumns);
    while (numbers_.size() <= index) numbers_.push_back(kUnknown);
    if (numbers_[index] == kUnknown) numbers_[index] = out_.column(name_within(section_, index));
    return numbers_[index];
  }

  void add_tagged(View value) {
    while (!value.empty()) {
      const View tag = value.first(tag_length(value));
      const size_t end = tag.empty() || tag.back() == '=' ? find_byte(value, tag.size(), ';') : value.size();
      out_.add_literal(tag);
      if (end > tag.size())
        out_.add_cell(out_.column(name_within(1, tag)), value.subspan(tag.size(), end - tag.size()));
      out_.add_literal(slice(value, end, 1));
      value = slice(value, end + 1, value.size());
    }
  }

  static constexpr u32 kUnknown = UINT32_MAX;

  u8 separator_;
  Tables tables_;
  CutText out_;
  std::vector<View> row_;
  std::vector<u32> numbers_;  // Of the section's columns.
  u32 title_ = 0;
  u32 section_ = 0;
  bool after_other_line_ = true;
};

/// Where the value at `at` ends. In quotes, a backslash or a second quote keeps a quote.
size_t end_of_value(View text, size_t at) {
  if (at < text.size() && text[at] == '\'') {
    for (++at; at < text.size(); ++at) {
      if (text[at] == '\'' && (at + 1 == text.size() || text[at + 1] != '\'')) break;
      if (text[at] == '\'' || text[at] == '\\') ++at;
    }
  }
  while (at < text.size() && text[at] != ',' && text[at] != ')' && text[at] != '\n') ++at;
  return std::min(at, text.size());
}

/// Cuts from after a tuple's opening bracket, and returns where it stopped.
size_t cut_tuple(View text, size_t at, u32 table, CutText& out) {
  for (size_t index = 0; at < text.size() && index < kMostCells; ++index) {
    if (text[at] == ' ') out.add_literal(text[at++]);
    const size_t end = end_of_value(text, at);
    if (end == text.size() && end == at) break;
    out.add_cell(out.column(name_within(table, std::min(index, kOwnColumns))), text.subspan(at, end - at));
    out.add_literal(slice(text, end, 1));
    at = end + 1;
    if (end == text.size() || text[end] != ',') break;
  }
  return at;
}

}  // namespace

CutText cut_table(View text, u8 separator, Tables tables) { return TableCutter(separator, tables).cut(text); }

CutText cut_tuples(View text) {
  constexpr size_t kLongestHead = 2 * kKiB;
  CutText out;
  u32 table = 0;
  bool expects_tuple = true;
  size_t searched_to = 0;  // Up to here, the line has no VALUES.
  for (size_t at = 0; at < text.size();) {
    const std::string_view ahead = as_text(slice(text, at, kLongestHead));
    size_t values = std::string_view::npos;
    if (at >= searched_to && ahead.starts_with("INSERT ")) {
      const std::string_view head = ahead.substr(0, ahead.find('\n'));
      values = head.find("VALUES");
      if (values == std::string_view::npos) searched_to = at + head.size();
    }
    if (values != std::string_view::npos) {
      out.add_literal(text.subspan(at, values));
      table = name_within(0, text.subspan(at, values));
      at += values;
      expects_tuple = true;
      continue;
    }
    const u8 byte = text[at++];
    out.add_literal(byte);
    if (byte == '(' && expects_tuple) at = cut_tuple(text, at, table, out);
    if (byte == ';') expects_tuple = false;
    if (byte == '\n' || (byte == ',' && expects_tuple)) out.end_record();
  }
  return out;
}

}  // namespace kbzip::records

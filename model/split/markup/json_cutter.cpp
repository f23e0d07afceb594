// Values under one key are alike, so each goes to a column that is named after its key, and all else is fixed text.
//
// This is no parser. It may start in the middle of a string, and meet anything, so it keeps only a stack of the
// brackets that it has seen open. A wrong guess puts a value in another column, which costs size and never data: every
// byte goes out exactly once, in order, as `at_` passes it.
#include <algorithm>
#include <cassert>
#include <string_view>
#include <vector>

#include "model/split/markup/cutters.hpp"

namespace kbzip::markup {
namespace {

using records::CutText;
using records::name_within;

// Deeper levels share the columns of this one.
constexpr size_t kDeepest = 64;
// Later elements of an array share the columns of this one.
constexpr u32 kOwnElements = 12;
// A longer shape goes on in another record.
constexpr size_t kLongestJsonShape = 16 * kKiB;

bool ends_bare_value(u8 byte) {
  return byte <= ' ' || byte == ',' || byte == '}' || byte == ']' || byte == '"' || byte == ':';
}

/// Of the quote that ends the string whose text starts at `at`. No string holds a newline, which finds the way back
/// after a start in the middle of one.
size_t end_of_string(View text, size_t at) {
  for (; at < text.size() && text[at] != '"' && text[at] != '\n'; ++at) at += text[at] == '\\' ? 1 : 0;
  return std::min(at, text.size());
}

size_t skip_space(View text, size_t at) {
  while (at < text.size() && text[at] <= ' ') ++at;
  return at;
}

/// The key that starts the objects of the outermost array in `text`, from its opening quote.
/// Empty if there is none, or if it is too long to look for. Braces in strings may mislead it, which costs only size.
View first_key_of_elements(View text) {
  View key;
  i64 depth = 0;
  i64 least_depth = INT64_MAX;
  for (size_t at = 0; at < text.size(); ++at) {
    depth += text[at] == '{' ? 1 : 0;
    depth -= text[at] == '}' ? 1 : 0;
    if (text[at] != '}' || depth >= least_depth) continue;
    size_t next = at;
    const auto goes_on_with = [&](u8 byte) {
      next = skip_space(text, next + 1);
      return next < text.size() && text[next] == byte;
    };
    if (!goes_on_with(',') || !goes_on_with('{') || !goes_on_with('"')) continue;
    key = text.subspan(next, end_of_string(text, next + 1) - next);
    least_depth = depth;
  }
  constexpr size_t kLongestKey = 64;
  return key.size() <= kLongestKey ? key : View();
}

/// What a record holds: one value, a line, or an element of an array.
enum class Unit { kValue, kLine, kElement };

class JsonCutter {
 public:
  JsonCutter(View text, Unit unit, View first_key = {})
      : text_(text), unit_(unit), first_key_(first_key), has_rows_(unit != Unit::kValue) {}

  CutText cut() {
    while (at_ < text_.size()) {
      const u8 byte = text_[at_];
      if (byte == '"') {
        cut_string();
      } else if (ends_bare_value(byte) || byte == '{' || byte == '[') {
        cut_punctuation(byte);
      } else {
        size_t end = at_;
        while (end < text_.size() && !ends_bare_value(text_[end])) ++end;
        add_value(end, 0);
      }
      if (out_.shape_size() > kLongestJsonShape) out_.end_record();
    }
    return std::move(out_);
  }

 private:
  struct Level {
    u32 name;
    bool is_array;
    u32 element;
  };

  void add_literal(size_t end) {
    end = std::min(end, text_.size());
    out_.add_literal(text_.subspan(at_, end - at_));
    at_ = end;
  }

  /// `closing` bytes after it are markup.
  void add_value(size_t end, size_t closing) {
    if (end > at_) out_.add_cell(out_.column(name_), text_.subspan(at_, end - at_));
    at_ = end;
    add_literal(end + closing);
    if (!has_rows_) out_.end_record();
  }

  /// Where a string ends, and where the spaces after it do.
  struct StringEnd {
    size_t quote = 0;
    size_t next = 0;
  };

  /// After a quote that proved to start no string, each escaped quote that follows would lead to the same end.
  StringEnd find_string_end() {
    if (at_ < latest_end_.quote) return latest_end_;
    latest_end_.quote = end_of_string(text_, at_ + 1);
    latest_end_.next = latest_end_.quote + 1;
    while (latest_end_.next < text_.size() && text_[latest_end_.next] == ' ') ++latest_end_.next;
    return latest_end_;
  }

  void cut_string() {
    const auto [end, next] = find_string_end();
    if (end < text_.size() && text_[end] == '\n') return add_literal(at_ + 1);
    // Text that started inside a string has its strings and its markup exchanged, which shows in what follows.
    if (next < text_.size() && !ends_bare_value(text_[next])) return add_literal(at_ + 1);
    if (next < text_.size() && text_[next] == ':') {
      if (unit_ == Unit::kElement && same_bytes(text_.subspan(at_, end - at_), first_key_)) end_row();
      name_ = name_within(has_rows_ && !levels_.empty() ? levels_.back().name : 0, text_.subspan(at_, end - at_));
      return add_literal(next + 1);
    }
    add_literal(at_ + 1);
    add_value(end, 1);
  }

  void end_row() {
    out_.end_record();
    levels_.clear();
    hidden_levels_ = 0;
    name_ = 0;
  }

  /// Punctuation is fixed text. It matters only for the name of the next value's column.
  void cut_punctuation(u8 byte) {
    add_literal(at_ + 1);
    if (byte == '\n' && unit_ == Unit::kLine) return end_row();
    if (byte == '{' || byte == '[') return open_level(byte == '[');
    if (levels_.empty()) return;
    if (byte == '}' || byte == ']') return close_level();
    if (byte == ',' && levels_.back().is_array) name_next_element(levels_.back());
  }

  void open_level(bool is_array) {
    if (levels_.size() < kDeepest) return levels_.push_back({name_, is_array, 0});
    ++hidden_levels_;
  }

  void close_level() {
    if (hidden_levels_ == 0) return levels_.pop_back();
    assert(levels_.size() == kDeepest);
    --hidden_levels_;
  }

  /// In a row, the first elements of an array each have a column. In a document only the second number has, which
  /// serves pairs such as coordinates: lists of strings or of lists are better off in one column.
  void name_next_element(Level& array) {
    constexpr u32 kPair = 2;
    array.element = std::min(array.element + 1, has_rows_ ? kOwnElements : kPair);
    assert(at_ >= 2);  // The bracket and the comma.
    const bool follows_list_or_string = text_[at_ - 2] == ']' || text_[at_ - 2] == '"';
    const bool has_own_column = has_rows_ || (array.element < kPair && !follows_list_or_string);
    name_ = has_own_column ? name_within(array.name, array.element) : array.name;
  }

  View text_;
  Unit unit_;
  View first_key_;  // Of an element, from its opening quote.
  bool has_rows_;
  size_t at_ = 0;
  StringEnd latest_end_;
  CutText out_;
  std::vector<Level> levels_;
  size_t hidden_levels_ = 0;  // Open beyond kDeepest.
  u32 name_ = 0;              // Of the column for the next value.
};

}  // namespace

CutText cut_json_lines(View text) { return JsonCutter(text, Unit::kLine).cut(); }

CutText cut_json(View text) { return JsonCutter(text, Unit::kValue).cut(); }

CutText cut_json_elements(View text) {
  // A sample has four slices, which may stand at different depths.
  constexpr size_t kReach = 96 * kKiB;
  const View start = text.first(std::min(text.size() / 4, kReach));
  return JsonCutter(text, Unit::kElement, first_key_of_elements(start)).cut();
}

size_t json_element_size(View text) {
  const std::string_view key = as_text(first_key_of_elements(text));
  return key.empty() ? 0 : text.size() / count_of(text, key);
}

}  // namespace kbzip::markup

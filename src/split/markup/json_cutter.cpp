#include <algorithm>
#include <vector>
#include "split/markup/cutters.hpp"

namespace kbzip::markup {
namespace {

using records::CutText;
using records::name_within;

// Deeper levels share the columns of this one.
constexpr size_t kDeepest = 64;
// Later elements of an array share the columns of this one.
constexpr u32 kOwnElements = 12;
// A longer shape goes on in another record.
constexpr size_t kLongestShape = 16 * kKiB;

bool ends_bare_value(u8 byte) {
  return byte <= ' ' || byte == ',' || byte == '}' || byte == ']' || byte == '"' || byte == ':';
}

/// Of the quote that ends the string whose text starts at `at`. No string holds a newline, which finds the way back
/// after a start in the middle of one.
size_t end_of_string(View text, size_t at) {
  for (; at < text.size() && text[at] != '"' && text[at] != '\n'; ++at) at += text[at] == '\\' ? 1 : 0;
  return std::min(at, text.size());
}

class JsonCutter {
 public:
  JsonCutter(View text, bool by_lines) : text_(text), by_lines_(by_lines) {}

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
      if (out_.shape_size() > kLongestShape) out_.end_record();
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
    if (!by_lines_) out_.end_record();
  }

  void cut_string() {
    const size_t end = end_of_string(text_, at_ + 1);
    size_t next = end + 1;
    while (next < text_.size() && text_[next] == ' ') ++next;
    if (end < text_.size() && text_[end] == '\n') return add_literal(at_ + 1);
    // Text that started inside a string has its strings and its markup exchanged, which shows in what follows.
    if (next < text_.size() && !ends_bare_value(text_[next])) return add_literal(at_ + 1);
    if (next < text_.size() && text_[next] == ':') {
      name_ = name_within(by_lines_ && !levels_.empty() ? levels_.back().name : 0, text_.subspan(at_, end - at_));
      return add_literal(next + 1);
    }
    add_literal(at_ + 1);
    add_value(end, 1);
  }

  void cut_punctuation(u8 byte) {
    add_literal(at_ + 1);
    if (byte == '\n' && by_lines_) {
      out_.end_record();
      levels_.clear();
      hidden_levels_ = 0;
      name_ = 0;
    } else if (byte == '{' || byte == '[') {
      levels_.size() < kDeepest ? levels_.push_back({name_, byte == '[', 0}) : void(++hidden_levels_);
    } else if ((byte == '}' || byte == ']') && !levels_.empty()) {
      hidden_levels_ == 0 ? levels_.pop_back() : void(--hidden_levels_);
    } else if (byte == ',' && !levels_.empty() && levels_.back().is_array) {
      Level& level = levels_.back();
      // In a document, only pairs such as coordinates have elements with parts of their own to play.
      level.element = std::min(level.element + 1, by_lines_ ? kOwnElements : 2);
      name_ = !by_lines_ && level.element == 2 ? level.name : name_within(level.name, level.element);
      if (!by_lines_ && (text_[at_ - 2] == ']' || text_[at_ - 2] == '"')) name_ = level.name;
    }
  }

  View text_;
  bool by_lines_;
  size_t at_ = 0;
  CutText out_;
  std::vector<Level> levels_;
  size_t hidden_levels_ = 0;
  u32 name_ = 0;  // Of the column for the next value.
};

}  // namespace

CutText cut_json_lines(View text) { return JsonCutter(text, true).cut(); }

CutText cut_json(View text) { return JsonCutter(text, false).cut(); }

}  // namespace kbzip::markup

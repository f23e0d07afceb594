#include <algorithm>
#include <unordered_map>
#include <vector>
#include "model/split/markup/cutters.hpp"

namespace kbzip::markup {
namespace {

using records::CutText;
using records::name_within;

// An attribute whose values are few words, such as type="reading", is part of the markup and names the text after it.
constexpr size_t kLongestWord = 24;
constexpr size_t kMostWords = 40;
constexpr size_t kLongestTag = 4 * kKiB;
constexpr size_t kLongestXmlShape = 256;

class XmlCutter {
 public:
  explicit XmlCutter(View text) : text_(text) {}

  CutText cut() {
    while (at_ < text_.size()) {
      cut_text(find_byte(text_, at_, '<'));
      if (at_ < text_.size()) cut_tag();
      if (out_.shape_size() > kLongestXmlShape) out_.end_record();
    }
    return std::move(out_);
  }

 private:
  void add_literal(size_t end) {
    out_.add_literal(text_.subspan(at_, end - at_));
    at_ = end;
  }

  void add_value(u32 name, size_t end) {
    if (end == at_) return;
    out_.add_cell(out_.column(name), text_.subspan(at_, end - at_));
    out_.end_record();
    at_ = end;
  }

  void cut_text(size_t end) {
    const bool is_blank = std::all_of(text_.begin() + at_, text_.begin() + end, [](u8 byte) { return byte <= ' '; });
    is_blank ? add_literal(end) : add_value(name_, end);
  }

  void cut_tag() {
    const View reach = slice(text_, 0, at_ + kLongestTag);
    size_t end = at_ + 1;
    while (end < reach.size() && reach[end] != '>' && reach[end] != '<') ++end;
    if (end == reach.size() || reach[end] == '<') return add_literal(at_ + 1);

    size_t name_end = at_ + 1;
    while (name_end < end && text_[name_end] > ' ') ++name_end;
    // A comment's text is a value like any other.
    if (text_[at_ + 1] == '!') {
      add_literal(std::min(end, at_ + 4));
      add_value(1, end);
      return add_literal(end + 1);
    }
    const u32 tag = text_[at_ + 1] == '/' ? 0 : name_within(0, text_.subspan(at_, name_end - at_));
    name_ = tag;
    add_literal(name_end);
    cut_attributes(tag, text_.first(end));
    add_literal(end + 1);
  }

  void cut_attributes(u32 tag, View inside) {
    while (at_ < inside.size()) {
      const size_t equals = find_byte(inside, at_, '=');
      if (equals + 1 >= inside.size() || (inside[equals + 1] != '"' && inside[equals + 1] != '\'')) return;
      const size_t end = find_byte(inside, equals + 2, inside[equals + 1]);
      const u32 attribute = name_within(tag, inside.subspan(at_, equals - at_));
      add_literal(equals + 2);
      const View value = inside.subspan(at_, end - at_);
      if (is_one_of_few_words(attribute, value)) {
        name_ = name_within(name_, value);
        add_literal(end);
      } else {
        add_value(attribute, end);
      }
      add_literal(std::min(end + 1, inside.size()));
    }
  }

  bool is_one_of_few_words(u32 attribute, View value) {
    if (value.empty() || value.size() > kLongestWord || !is_letter(value[0])) return false;
    if (words_.size() >= records::kMaxColumns && !words_.contains(attribute)) return false;
    std::vector<u32>& words = words_[attribute];
    if (words.size() > kMostWords) return false;
    const u32 word = Interner::hash_of(value);
    if (std::ranges::find(words, word) == words.end()) words.push_back(word);
    return true;
  }

  View text_;
  size_t at_ = 0;
  CutText out_;
  u32 name_ = 0;  // Of the column for the next text.
  std::unordered_map<u32, std::vector<u32>> words_;
};

}  // namespace

CutText cut_xml(View text) { return XmlCutter(text).cut(); }

}  // namespace kbzip::markup

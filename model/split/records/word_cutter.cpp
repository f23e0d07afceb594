#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>
#include "model/split/records/cutters.hpp"

namespace kbzip::records {
namespace {

constexpr size_t kMostWords = 1024;
constexpr size_t kLongestKey = 24;
// A quote or bracket that does not close within this many bytes is an ordinary byte.
constexpr size_t kLongestEnclosed = 4 * kKiB;

struct Word {
  u32 begin;
  u32 value;  // After "key=", or at the beginning.
  u32 end;
};

/// Splits a line at its spaces. Words of a padded table are taken as they stand.
void find_words(View line, const WordRules& rules, std::vector<Word>& words) {
  words.clear();
  size_t unclosed_to = 0;  // Up to here, no bracket closes.
  for (u32 at = 0; words.size() < kMostWords;) {
    while (at < line.size() && line[at] == ' ') ++at;
    if (at == line.size()) return;
    Word word{at, at, at};
    if (!rules.is_padded) {
      while (at < line.size() && at < word.begin + kLongestKey && (is_letter(line[at]) || line[at] == '_')) ++at;
      if (at > word.begin && at + 1 < line.size() && line[at] == '=' && line[at + 1] != ' ') word.value = ++at;
      if (at == word.value && (line[at] == '"' || line[at] == '[')) {
        const View reach = slice(line, 0, at + kLongestEnclosed);
        const bool is_bracket = line[at] == '[';
        const size_t close =
            is_bracket ? find_byte(reach, std::max<size_t>(at + 1, unclosed_to), ']') : find_byte(reach, at + 1, '"');
        if (is_bracket) unclosed_to = close;
        if (close < reach.size()) at = close;
      }
    }
    while (at < line.size() && line[at] != ' ') ++at;
    word.end = at;
    words.push_back(word);
  }
}

/// Without its newline.
View line_at(View text, size_t at) { return text.subspan(at, find_byte(text, at, '\n') - at); }

class WordCutter {
 public:
  explicit WordCutter(const WordRules& rules) : rules_(rules) {}

  CutText cut(View text) {
    for (size_t at = 0; at < text.size();) {
      const View line = line_at(text, at);
      find_words(line, rules_, words_);
      rules_.is_padded ? add_padded(line) : add_fields(line);
      const size_t done = words_.empty() ? 0 : words_.back().end;
      out_.add_literal(slice(text, at + done, line.size() + 1 - done));
      out_.end_record();
      at += line.size() + 1;
    }
    return std::move(out_);
  }

 private:
  /// Where a column's cell stood in its latest row, and what was taken to fix that place.
  struct Place {
    Word word = {};
    u32 gap = 1;
    ShapeCode code = kCell;
  };

  /// Rows are of one table if they start with the same keyword, or else if they have as many words.
  [[nodiscard]] u32 table_of(View line) const {
    const View first = line.subspan(words_[0].begin, words_[0].end - words_[0].begin);
    const bool is_keyword = first.size() >= 4 && words_[0].begin == 0 &&
                            std::ranges::all_of(first, [](u8 byte) { return byte >= 'A' && byte <= 'Z'; });
    return is_keyword ? name_within(0, first) : name_within(1, words_.size());
  }

  void add_padded(View line) {
    if (words_.empty()) return;
    const u32 table = table_of(line);
    if (std::exchange(table_, table) != table) numbers_.clear();
    while (numbers_.size() < words_.size()) numbers_.push_back(out_.column(name_within(table, numbers_.size())));
    places_.resize(out_.columns.size());
    u32 done = 0;
    for (size_t i = 0; i < words_.size(); ++i) {
      const Word word = words_[i];
      Place& place = places_[numbers_[i]];
      const u32 gap = word.begin - done;
      const bool same_gap = gap == place.gap;
      const bool same_begin = word.begin == place.word.begin;
      const bool same_end = word.end == place.word.end;
      // The rule stays for as long as it holds, so that all rows come to have one shape.
      const bool holds = place.code == kCell ? same_gap : place.code == kCellFrom ? same_begin : same_end;
      if (!holds) place.code = same_begin ? kCellFrom : same_end ? kCellUpTo : same_gap ? kCell : place.code;
      place.word = word;
      place.gap = gap;
      if (place.code == kCell) out_.add_literal(line.subspan(done, gap));
      out_.add_cell(numbers_[i], line.subspan(word.begin, word.end - word.begin), place.code,
                    place.code == kCellFrom ? word.begin : word.end);
      done = word.end;
    }
  }

  void add_fields(View line) {
    u32 done = 0;
    u32 surroundings = 0;
    for (size_t i = 0; i < words_.size(); ++i) {
      const Word word = words_[i];
      const View value = line.subspan(word.value, word.end - word.value);
      out_.add_literal(line.subspan(done, word.value - done));
      done = word.end;
      if (word.value != word.begin) {
        out_.add_cell(out_.column(name_within(2, line.subspan(word.begin, word.value - word.begin))), value);
      } else if (i < rules_.fields) {
        out_.add_cell(out_.column(name_within(3, i)), value);
      } else if (std::ranges::any_of(value, [](u8 byte) { return is_digit(byte) || byte == '/'; })) {
        surroundings = name_within(surroundings, 4);
        out_.add_cell(out_.column(surroundings), value);
      } else {
        surroundings = name_within(5, value);
        out_.add_literal(value);
      }
    }
  }

  WordRules rules_;
  CutText out_;
  std::vector<Word> words_;
  u32 table_ = 0;
  std::vector<u32> numbers_;  // Of the table's columns.
  std::vector<Place> places_;
};

/// What some lines have in common.
struct LineCounts {
  std::vector<size_t> words;         // For each line, in rising order.
  size_t wide_gaps = 0;              // Of two spaces or more, between words.
  std::array<size_t, 8> numbered{};  // For each of the first words, the lines in which it has a digit.
};

LineCounts count_lines(View sample) {
  constexpr size_t kLines = 120;
  LineCounts counts;
  std::vector<Word> words;
  for (size_t i = 0; i < kLines; ++i) {
    const size_t at = find_byte(sample, sample.size() * i / kLines, '\n') + 1;
    if (at >= sample.size()) break;
    const View line = line_at(sample, at);
    find_words(line, {.fields = 0, .is_padded = false}, words);
    counts.words.push_back(words.size());
    for (size_t word = 0; word < words.size(); ++word) {
      counts.wide_gaps += word > 0 && words[word].begin > words[word - 1].end + 1 ? 1 : 0;
      const bool has_digit = std::any_of(&line[words[word].begin], line.data() + words[word].end, is_digit);
      if (word < counts.numbered.size() && has_digit) ++counts.numbered[word];
    }
  }
  std::ranges::sort(counts.words);
  return counts;
}

}  // namespace

CutText cut_words(View text, const WordRules& rules) { return WordCutter(rules).cut(text); }

CutText cut_numbered(View text) {
  CutText out;
  for (size_t at = 0, ordinal = 0; at < text.size();) {
    const size_t start = at;
    while (at < text.size() && is_digit(text[at])) ++at;
    if (at > start) out.add_cell(out.column(ordinal++), text.subspan(start, at - start));
    if (at == text.size()) break;
    out.add_literal(text[at]);
    if (text[at++] != '\n' && ordinal < kMostWords) continue;
    out.end_record();
    ordinal = 0;
  }
  return out;
}

std::optional<WordRules> guess_word_rules(View sample) {
  constexpr size_t kFewestLines = 8;
  const LineCounts counts = count_lines(sample);
  const size_t lines = counts.words.size();
  if (lines < kFewestLines || counts.words[lines / 2] < 2) return std::nullopt;
  if (counts.wide_gaps > lines + lines / 2) return WordRules{kMostWords, true};
  const auto [first, last] = std::equal_range(counts.words.begin(), counts.words.end(), counts.words[lines / 2]);
  if (static_cast<size_t>(last - first) * 4 >= lines * 3) return WordRules{kMostWords, false};
  // A log's lines start with a time or a number. Its fields go on to the last word that mostly has a digit.
  size_t fields = 0;
  for (size_t word = 0; word < counts.numbered.size(); ++word) {
    if (counts.numbered[word] * 8 >= lines * 7) fields = word + 1;
  }
  return fields == 0 ? std::nullopt : std::optional(WordRules{fields, false});
}

}  // namespace kbzip::records

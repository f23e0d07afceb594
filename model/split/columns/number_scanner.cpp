#include "model/split/columns/number_scanner.hpp"
#include "base/digits.hpp"

namespace kbzip {
namespace {

// Beyond these, numbers share a key, so that a wide matrix or a long list still has few.
constexpr u32 kMaxColumn = 200;
constexpr u32 kMaxOrdinal = 15;

u32 mix(u32 hash, u32 value) { return (std::rotl(hash, 13) + value + 1) * 0x9E3779B1U; }

}  // namespace

template <bool kAnyHexColumn>
void NumberScanner::skip_to_numeral() {
  const View text = text_;
  size_t i = position_;
  for (; i < text.size() && !is_digit(text[i]); ++i) {
    const u8 byte = text[i];
    if (kAnyHexColumn && is_letter(byte) && expects_hex()) break;
    const bool next_column = byte == separator_ && !quoted_ && separator_ != 0;
    column_ += next_column ? 1 : 0;
    ordinal_ = next_column ? 0 : ordinal_;
    quoted_ ^= byte == '"';
    if (byte == '\n') {
      column_ = ordinal_ = key_ = 0;
      quoted_ = false;
      context_start_ = i + 1;
    }
  }
  position_ = i;
}

bool NumberScanner::is_point(size_t index) const {
  const bool comma = at(index) == ',' && separator_ != 0 && (separator_ != ',' || quoted_);
  return (at(index) == '.' || comma) && is_digit(at(index + 1)) && is_digit(at(index - 1));
}

/// Reads a whole word, and returns false unless it is hexadecimal in one case.
bool NumberScanner::read_hex(NumberToken& token) {
  if (text_[position_] == '0' && at(position_ + 1) == 'x') position_ += 2;
  token.begin = position_;
  Numeral& numeral = token.numeral = {};
  u8 highest = 0;
  bool has_upper = false;
  bool has_lower = false;
  for (u8 byte = at(position_); is_digit(byte) || is_letter(byte); byte = at(++position_)) {
    const u8 digit = digit_value(byte);
    numeral.digits = numeral.digits * 16 + digit;
    highest = std::max(highest, digit);
    has_upper |= digit >= 10 && byte < 'a';
    has_lower |= byte >= 'a';
  }
  token.end = position_;
  const size_t width = token.end - token.begin;
  numeral.width = static_cast<u8>(width);
  numeral.padded = width > 1 && text_[token.begin] == '0';
  numeral.notation = has_lower ? Notation::kLowerHex : Notation::kUpperHex;
  numeral.either_case = highest < 10;
  return width != 0 && width <= kMaxHexDigits && highest < 16 && !(has_upper && has_lower);
}

/// Returns false if it has too many digits.
bool NumberScanner::read_numeral(NumberToken& token) {
  const size_t start = position_;
  Numeral& numeral = token.numeral = {};
  const size_t width = read_digits(text_, position_, numeral.digits);
  numeral.padded = text_[start] == '0' && width > 1;
  numeral.negative = at(start - 1) == '-' && !is_digit(at(start - 2)) && !is_letter(at(start - 2));
  const auto sixtieths = [&](size_t i) {
    return at(i) == ':' && is_digit(at(i + 1)) && at(i + 1) < '6' && is_digit(at(i + 2));
  };
  const bool is_clock = sixtieths(position_) && width <= 2 && separator_ != ':' && sixtieths(position_ + 3) &&
                        !is_digit(at(position_ + 6));
  if (is_clock) numeral.notation = Notation::kClock;
  for (int part = 0; is_clock && part < 2; ++part, position_ += 3) {
    numeral.digits = numeral.digits * 60 + u64{10} * (text_[position_ + 1] - '0') + (text_[position_ + 2] - '0');
  }
  size_t decimals = 0;
  if (is_point(position_) && !is_point(start - 1)) {
    const size_t point = position_++;
    u64 digits = numeral.digits;
    decimals = read_digits(text_, position_, digits);
    numeral.point = text_[point];
    if (is_point(position_) && text_[position_] == numeral.point) {
      // An address, a version or a date: its parts are integers.
      position_ = point;
      decimals = 0;
    } else {
      numeral.digits = digits;
    }
  }
  numeral.width = static_cast<u8>(width);
  numeral.decimals = static_cast<u8>(decimals);
  token.begin = start - (numeral.negative ? 1 : 0);
  token.end = position_;
  return width + decimals <= kMaxDigits;
}

u32 NumberScanner::key_from_words(size_t begin) {
  constexpr size_t kReach = 24;
  const size_t limit = std::max(context_start_, begin - std::min(begin, kReach));
  size_t i = begin;
  u32 hash = 0;
  // The punctuation before the number, without the spaces that align it, and the word before that.
  for (; i > limit && !is_letter(text_[i - 1]); --i) hash = text_[i - 1] == ' ' ? hash : mix(hash, text_[i - 1]);
  const size_t word_end = i;
  for (; i > limit && (is_letter(text_[i - 1]) || text_[i - 1] == '_'); --i) hash = mix(hash, text_[i - 1]);
  if (word_end - i > 1 || i > context_start_) {
    ordinal_ = 0;
    return hash;
  }
  // With no word of its own, a number is known by the one before it.
  return ordinal_ < kMaxOrdinal ? mix(key_, hash) : key_;
}

bool NumberScanner::next(NumberToken& token) {
  for (;;) {
    hex_columns_.any() ? skip_to_numeral<true>() : skip_to_numeral<false>();
    if (position_ == text_.size()) return false;
    const bool is_hex = expects_hex() || (text_[position_] == '0' && at(position_ + 1) == 'x');
    const bool fits = is_hex ? read_hex(token) : read_numeral(token);
    key_ = separator_ != 0 ? std::min(column_, kMaxColumn) * (kMaxOrdinal + 1) + ordinal_ : key_from_words(token.begin);
    token.key = key_;
    ordinal_ = std::min(ordinal_ + 1, kMaxOrdinal);
    context_start_ = position_;
    if (fits) return true;
  }
}

NumberHints hints_for_table(View sample, u8 separator) {
  sample = slice(sample, sample.size() / 4, 8 * kKiB);
  NumberHints hints{separator, UINT64_MAX};
  std::array<i64, 64> fitting{};
  std::array<i64, 64> lettered{};
  NumberScanner scanner(sample, hints);
  for (NumberToken token; scanner.next(token);) {
    const size_t column = token.key / (kMaxOrdinal + 1);
    if (token.key % (kMaxOrdinal + 1) != 0 || column >= fitting.size() || token.numeral.width < 2) continue;
    ++fitting[column];
    lettered[column] += token.numeral.either_case ? 0 : 1;
  }
  const i64 rows = std::count(sample.begin(), sample.end(), '\n');
  for (size_t column = 0; column < fitting.size(); ++column)
    hints.hex_columns[column] = fitting[column] * 4 > rows * 3 && lettered[column] * 10 > rows;
  return hints;
}

}  // namespace kbzip

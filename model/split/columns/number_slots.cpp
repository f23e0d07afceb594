#include "model/split/columns/number_slots.hpp"

#include <cmath>
#include <tuple>
#include <unordered_map>

namespace kbzip {
namespace {

constexpr size_t kTokensToRead = 12000;
constexpr size_t kFewestUses = 24;
constexpr size_t kNeighbours = 3;
// A format pads with zeros once more than one number in so many does.
constexpr size_t kPaddedOneIn = 50;
// A format has decimals enough for this many numbers in 100, and is dropped unless it spells kFittingPercent.
constexpr size_t kCoveredPercent = 97;
constexpr size_t kFittingPercent = 75;
// Differences must cost less than this share of the values, or the second where nearly all values differ.
constexpr double kClearWin = 0.88;
constexpr double kNarrowWin = 0.95;
constexpr size_t kAllDifferPercent = 90;
// Another slot as the reference is a little less likely to hold beyond the sample than the slot itself.
constexpr double kNeighbourPenalty = 1.03;
// Binary is denser than text where more than this many values in 100 differ, and fewer stand among words.
constexpr size_t kDensePercent = 25;

/// The numbers of one key.
struct Candidate {
  u32 key = 0;
  std::vector<u32> tokens;
  NumberFormat format;
  size_t in_words = 0;
  const Candidate* reference = nullptr;
  enum { kUnfit, kStays, kDense, kPredictable } verdict = kUnfit;
};

/// Roughly the bits for `values`: a new one costs its length, and a known one its rarity.
double cost_of(std::span<const u64> values, size_t* distinct = nullptr) {
  const unsigned shift = 64 - std::bit_width(8 * values.size());
  std::vector<u16> counts(size_t{1} << (64 - shift));
  double bits = 0;
  size_t news = 0;
  for (const u64 value : values) {
    if (counts[value * 0x9E3779B97F4A7C15 >> shift]++ != 0) continue;
    bits += static_cast<double>(std::bit_width(zigzag(value))) + 2;
    ++news;
  }
  const auto total = static_cast<double>(values.size());
  for (const u16 count : counts) bits += count > 1 ? (count - 1) * std::log2(total / count) : 0;
  if (distinct != nullptr) *distinct = news;
  return bits;
}

/// Part of a name, or of a phrase in a table's cell, which it helps to predict.
bool is_among_words(View text, const NumberToken& token, u8 separator) {
  if (token.numeral.notation >= Notation::kUpperHex) return false;
  const auto letter_at = [&](size_t i) { return i < text.size() && is_letter(text[i]); };
  const bool starts_phrase = separator != 0 && separator != ' ' && letter_at(token.end + 1) && text[token.end] == ' ';
  return letter_at(token.begin - 1) || letter_at(token.end) || starts_phrase;
}

class SlotChooser {
 public:
  SlotChooser(View sample, NumberHints hints) {
    constexpr size_t kStretches = 4;
    std::unordered_map<u32, size_t> index_of;
    for (size_t stretch = 0; stretch < kStretches; ++stretch) {
      const View text = slice(sample, sample.size() * stretch / kStretches, divide_up(sample.size(), kStretches));
      NumberScanner scanner(text, hints);
      NumberToken token;
      for (size_t i = 0; i < kTokensToRead / kStretches && scanner.next(token); ++i) {
        const size_t index = index_of.try_emplace(token.key, candidates_.size()).first->second;
        if (index == candidates_.size()) candidates_.emplace_back().key = token.key;
        candidates_[index].tokens.push_back(tokens_.size());
        candidates_[index].in_words += is_among_words(text, token, hints.separator) ? 1 : 0;
        tokens_.push_back({token.numeral, index, std::nullopt});
      }
    }
  }

  SlotChoice choose() {
    for (Candidate& candidate : candidates_) fit_format(candidate);
    SlotChoice choice;
    for (Candidate& candidate : candidates_) {
      if (candidate.verdict != Candidate::kUnfit) choice.bits_saved += judge(candidate);
    }
    choice.predictable = collect(Candidate::kPredictable);
    choice.all = collect(Candidate::kDense);
    return choice;
  }

 private:
  struct Token {
    Numeral numeral;
    size_t candidate;
    std::optional<u64> value;
  };

  void fit_format(Candidate& candidate) {
    const size_t uses = candidate.tokens.size();
    if (uses < kFewestUses) return;
    std::array<size_t, kMaxDigits + 1> decimals{};
    std::array<size_t, kMaxDigits + 1> needless{};
    NumberFormat& format = candidate.format;
    std::array<size_t, 4> notations{};
    size_t padded = 0;
    for (const u32 index : candidate.tokens) {
      const Numeral& numeral = tokens_[index].numeral;
      ++decimals[numeral.decimals];
      if (numeral.decimals == 0 || numeral.digits % 10 == 0) ++needless[numeral.decimals];
      if (numeral.decimals != 0) format.point = numeral.point;
      padded += numeral.padded ? 1 : 0;
      if (numeral.padded && padded * kPaddedOneIn > uses) format.min_width = numeral.width;
      notations[static_cast<size_t>(numeral.notation)] += numeral.either_case ? 1 : uses;
    }
    format.notation = static_cast<Notation>(std::max_element(notations.begin(), notations.end()) - notations.begin());
    // A few long fractions stay as text, or they would lengthen all the others.
    for (size_t covered = decimals[0]; covered * 100 < uses * kCoveredPercent && format.notation < Notation::kUpperHex;)
      covered += decimals[++format.scale];
    const auto commonest = std::max_element(needless.begin(), needless.begin() + format.scale + 1);
    format.min_decimals = *commonest == 0 ? format.scale : commonest - needless.begin();
    size_t fitting = 0;
    for (const u32 index : candidate.tokens) {
      tokens_[index].value = format.value_of(tokens_[index].numeral);
      fitting += tokens_[index].value ? 1 : 0;
    }
    if (fitting * 100 >= uses * kFittingPercent) candidate.verdict = Candidate::kStays;
  }

  /// The candidate's values less the latest of `reference`. A value that repeats the one before costs little
  /// either way, and is left out.
  [[nodiscard]] std::vector<u64> residuals(const Candidate& candidate, const Candidate* reference) const {
    std::vector<u64> residuals;
    u64 previous = 0;
    u64 base = 0;
    size_t next = 0;
    for (const u32 index : candidate.tokens) {
      for (; reference != nullptr && next < reference->tokens.size() && reference->tokens[next] < index; ++next) {
        base = tokens_[reference->tokens[next]].value.value_or(base);
      }
      const u64 value = tokens_[index].value.value_or(previous);
      if (std::exchange(previous, value) != value) residuals.push_back(value - base);
    }
    return residuals;
  }

  /// Returns the bits that the best reference saves.
  double judge(Candidate& candidate) {
    const std::vector<u64> values = residuals(candidate, nullptr);
    if (values.size() < kFewestUses / 2) return 0;
    size_t distinct = 0;
    const double plain = cost_of(values, &distinct);
    std::vector<const Candidate*> references{&candidate};
    const u32 middle = candidate.tokens[candidate.tokens.size() / 2];
    for (u32 back = 1; back <= std::min<size_t>(kNeighbours, middle); ++back) {
      const Candidate& neighbour = candidates_[tokens_[middle - back].candidate];
      if (neighbour.verdict != Candidate::kUnfit && neighbour.format.scale == candidate.format.scale)
        references.push_back(&neighbour);
    }
    // Differences hide which values go with the text around them, so they must win clearly unless few values recur.
    double least = (distinct * 100 > candidate.tokens.size() * kAllDifferPercent ? kNarrowWin : kClearWin) * plain;
    for (const Candidate* reference : references) {
      const double bits = cost_of(residuals(candidate, reference)) * (reference == &candidate ? 1 : kNeighbourPenalty);
      if (bits < least) std::tie(least, candidate.reference) = std::pair(bits, reference);
    }
    // Flags and codes have few values, and block sorting does best with them in place.
    constexpr size_t kFewValues = 12;
    if (candidate.reference != nullptr && distinct > kFewValues) {
      candidate.verdict = Candidate::kPredictable;
      return plain - least;
    }
    candidate.reference = nullptr;
    const size_t dense_from = candidate.tokens.size() * kDensePercent;
    if (distinct * 100 > dense_from && candidate.in_words * 100 < dense_from) candidate.verdict = Candidate::kDense;
    return 0;
  }

  /// The slots with at least this verdict, and those that they refer to.
  [[nodiscard]] std::vector<NumberSlot> collect(int verdict) const {
    std::vector<const Candidate*> chosen;
    const auto number_of = [&](const Candidate* candidate) -> u8 {
      const auto found = std::find(chosen.begin(), chosen.end(), candidate);
      return found == chosen.end() ? 0 : found - chosen.begin() + 1;
    };
    for (const Candidate& candidate : candidates_) {
      if (candidate.verdict < verdict) continue;
      for (const Candidate* needed : {candidate.reference, &candidate}) {
        if (needed != nullptr && number_of(needed) == 0 && chosen.size() < kMaxSlots) chosen.push_back(needed);
      }
    }
    std::vector<NumberSlot> slots;
    slots.reserve(chosen.size());
    for (const Candidate* candidate : chosen)
      slots.push_back({candidate->key, candidate->format, number_of(candidate->reference)});
    return slots;
  }

  std::vector<Token> tokens_;
  std::vector<Candidate> candidates_;
};

}  // namespace

SlotChoice choose_slots(View sample, NumberHints hints) { return SlotChooser(sample, hints).choose(); }

}  // namespace kbzip

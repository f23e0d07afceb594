// Each column first finds its best coding alone, and then the other columns that would predict it better. Such links
// compete, since a column has one key and keys may form no cycle, so they are granted in the order of their gain.
#include "model/split/records/methods.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>
#include "model/split/residuals/estimate.hpp"

namespace kbzip::records {
namespace {

// Methods are compared on this part of a column, within limits.
constexpr size_t kJudgedShare = 8;
constexpr size_t kFewestJudged = 4000;
constexpr size_t kMostJudged = 16000;
constexpr size_t kMostJudgedBytes = 96 * kKiB;
// Keys are screened on fewer cells, and on as many neighbours as this many comparisons allow.
constexpr size_t kScreenedCells = 2000;
constexpr size_t kComparisons = 3'000'000;
constexpr size_t kFewestNeighbours = 4;
constexpr size_t kKeysTried = 3;
// A number may count from one in so many columns before it.
constexpr size_t kOffsetReach = 4;
// A link is a little less likely to hold beyond the judged cells, so it must bring the cost below this share.
constexpr double kLinkMustReach = 0.98;
// Text finds the likeness between different values only in more bytes than an estimate sees.
constexpr double kTextDiscount = 0.9;
// A column that costs less than this many bytes has nothing to gain.
constexpr double kNegligible = 24;

struct Option {
  Method method;
  double cost = 1e300;
};

struct KeyedOption {
  size_t column;
  Method method;
  double gain;
};

class MethodChooser {
 public:
  MethodChooser(const CutText& text, size_t number, ColumnCoder& coder, const Environment& environment)
      : text_(text), number_(number), column_(text.columns[number]), coder_(coder), environment_(environment) {
    const size_t factor = environment.strength == Strength::kStrongest ? 4 : 1;
    const size_t length = 1 + column_.values.bytes() / std::max<size_t>(1, column_.values.size());
    const size_t fitting =
        column_.values.size() * length > kMostJudgedBytes ? factor * kMostJudgedBytes / length + 1 : SIZE_MAX;
    judged_ = std::min({column_.cells.size(), fitting,
                        factor * std::clamp(column_.cells.size() / kJudgedShare, kFewestJudged, kMostJudged)});
  }

  /// Returns the best method without a key, and adds those with one that beat it.
  Method choose(std::span<const std::unique_ptr<ColumnCoder>> coders, std::vector<KeyedOption>& keyed) {
    if (column_.values.size() <= 1) return {Coding::kText, Link::kAsBefore};
    const size_t repeated = count_hits(Array<u32>(std::min(judged_, kScreenedCells), 0));
    Option alone = best_coding({});
    if (repeated * 3 > std::min(judged_, kScreenedCells)) {
      const Option flagged = best_coding({.link = Link::kAsBefore});
      if (flagged.cost < alone.cost) alone = flagged;
    }
    if (alone.cost < kNegligible) return alone.method;

    for (const u32 key : likely_keys(repeated)) {
      Option best;
      for (const Link link : {Link::kAsWithKey, Link::kSorted}) {
        const Option option = priced({alone.method.coding, link, key});
        if (option.cost < best.cost) best = option;
      }
      if (best.cost >= alone.cost * kLinkMustReach) continue;
      if (keyed.empty()) best = best_coding(best.method);
      keyed.push_back(keyed_option(best, alone));
    }
    for (u32 key = number_ - std::min(number_, kOffsetReach); key < number_; ++key) {
      if (!coder_.is_near(*coders[key])) continue;
      for (const Coding coding : {Coding::kValues, Coding::kNoisyValues}) {
        const Option option = priced({coding, Link::kOffset, key});
        if (option.cost < alone.cost * kLinkMustReach) keyed.push_back(keyed_option(option, alone));
      }
    }
    return alone.method;
  }

 private:
  [[nodiscard]] KeyedOption keyed_option(const Option& option, const Option& alone) const {
    return {number_, option.method,
            (alone.cost - option.cost) * static_cast<double>(column_.cells.size()) / static_cast<double>(judged_)};
  }

  Option priced(const Method& method) {
    const CodedColumn parts = coder_.code(method, judged_);
    double cost = 0;
    for (size_t part = 0; part < kPartCount; ++part) {
      const bool is_noise = part == kCodes && is_noisy(method.coding);
      cost += is_noise ? static_cast<double>(parts[part].size())
                       : estimate_size(parts[part]) * (part == kText ? kTextDiscount : 1);
    }
    // Its forms and its base.
    constexpr double kNumberSettings = 8;
    return {method, cost + (is_numeric(method.coding) ? kNumberSettings : 0)};
  }

  Option best_coding(Method method) {
    const size_t distinct = *std::max_element(column_.cells.begin(), column_.cells.begin() + judged_) + 1;
    const bool is_mostly_new = distinct * 8 > judged_ * 7;
    const bool has_few_values = distinct < 32;
    std::vector<Coding> codings;
    if (!is_mostly_new) codings.push_back(Coding::kDictionary);
    if (!is_mostly_new && !has_few_values) codings.push_back(Coding::kRecent);
    if (distinct * 4 > judged_ && !(coder_.is_numeric() && is_mostly_new && judged_ >= kFewestJudged))
      codings.push_back(Coding::kText);
    if (coder_.is_numeric()) codings.push_back(Coding::kSteps);
    if (coder_.is_numeric() && !has_few_values)
      codings.insert(codings.end(), {Coding::kValues, Coding::kNoisySteps, Coding::kNoisyValues});
    if (codings.size() == 1 && codings[0] == Coding::kText) return priced({Coding::kText, method.link, method.key});
    Option best;
    for (const Coding coding : codings) {
      method.coding = coding;
      const Option option = priced(method);
      if (option.cost < best.cost) best = option;
    }
    return best;
  }

  /// How many of the first cells are as last time with their key.
  [[nodiscard]] size_t count_hits(std::span<const u32> keys) const {
    // A table for all keys could be far larger than the cells that are looked at.
    constexpr size_t kSlots = 4096;
    std::array<u32, kSlots> latest;
    u32 all_bits = 0;
    for (const u32 key : keys) all_bits |= key;
    std::fill_n(latest.begin(), all_bits % kSlots + 1, UINT32_MAX);
    size_t hits = 0;
    const u32* cell = column_.cells.data();
    for (const u32 key : keys) {
      const u32 value = *cell++;
      hits += std::exchange(latest[key % kSlots], value) == value ? 1 : 0;
    }
    return hits;
  }

  /// The columns that foretell this one clearly more often than its own cell before does.
  [[nodiscard]] std::vector<u32> likely_keys(size_t repeated) const {
    const size_t count = std::min(judged_, kScreenedCells);
    const size_t columns = text_.columns.size();
    const size_t reach = std::max(kFewestNeighbours, kComparisons / (2 * columns * count));
    std::vector<std::pair<size_t, u32>> scored;
    for (size_t key = number_ - std::min(number_, reach); key < std::min(columns, number_ + reach + 1); ++key) {
      const Column& other = text_.columns[key];
      if (key == number_ || other.is_all_new || !other.values.is_exact() || other.values.size() < 2) continue;
      // Aligning a rare column with a common one would walk through all of that.
      constexpr size_t kMostUneven = 4;
      if (other.cells.size() > kMostUneven * column_.cells.size() ||
          other.cells.size() * kMostUneven < column_.cells.size())
        continue;
      const bool is_abreast = other.rows.size() >= count && other.rows[count - 1] == column_.rows[count - 1] &&
                              other.rows[0] == column_.rows[0];
      const size_t hits = is_abreast ? count_hits({other.cells.data(), count})
                                     : count_hits(align_keys({column_.rows.data(), count}, other.rows, other.cells));
      constexpr size_t kClearShare = 16;
      // Where most cells are like the one before, a key helps by getting many of the others.
      if (hits > repeated + (count - repeated) / kClearShare) scored.emplace_back(hits, key);
    }
    std::ranges::stable_sort(scored, std::greater(), &std::pair<size_t, u32>::first);
    std::vector<u32> keys;
    for (const auto& [hits, key] :
         slice(std::span(scored), 0, environment_.strength == Strength::kStrongest ? 2 * kKeysTried : kKeysTried))
      keys.push_back(key);
    return keys;
  }

  const CutText& text_;
  size_t number_;
  const Column& column_;
  ColumnCoder& coder_;
  const Environment& environment_;
  size_t judged_;
};

bool leans_on(size_t column, size_t other, std::span<const Method> methods) {
  while (column != other && has_key(methods[column].link)) column = methods[column].key;
  return column == other;
}

}  // namespace

std::vector<Method> choose_methods(const CutText& text, std::span<const std::unique_ptr<ColumnCoder>> coders,
                                   const Environment& environment) {
  std::vector<Method> methods(coders.size());
  std::vector<std::vector<KeyedOption>> keyed(coders.size());
  environment.executor->for_each(coders.size(), [&](size_t i) {
    methods[i] = MethodChooser(text, i, *coders[i], environment).choose(coders, keyed[i]);
  });

  // The largest gains first. A name and its number foretell each other, and only one may lean on the other.
  std::vector<KeyedOption> all;
  for (const std::vector<KeyedOption>& own : keyed) all.insert(all.end(), own.begin(), own.end());
  std::ranges::stable_sort(all, std::greater(), &KeyedOption::gain);
  std::vector<bool> must_be_numeric(methods.size());
  for (const KeyedOption& option : all) {
    const Method& method = option.method;
    if (has_key(methods[option.column].link) || leans_on(method.key, option.column, methods)) continue;
    if (must_be_numeric[option.column] && !is_numeric(method.coding)) continue;
    if (method.link == Link::kOffset) {
      if (!is_numeric(methods[method.key].coding)) continue;
      must_be_numeric[method.key] = true;
    }
    methods[option.column] = method;
  }
  return methods;
}

}  // namespace kbzip::records

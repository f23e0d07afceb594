// Coding a megablock in every possible way would take too long, so the choice is made on samples, in up to two rounds.
//
// 1. Every proposal is priced on a small sample. That is cheap, and drops the splits that do not suit at all.
// 2. A small sample lacks the history of a real block, and so may flatter a split or hide its gain. Unless the best one
//    has won clearly, it and its closest rivals are priced again on about a block's worth.
//
// Both rounds also price the sample as it is, which a split must beat by the margins of margins.hpp.
// A further piece of a long text needs neither round if the first piece's recipe does as well on its sample.
#include "model/planner/verdict.hpp"

#include <algorithm>
#include <cassert>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "model/codec/coder.hpp"
#include "model/planner/trial.hpp"
#include "model/split/planes/stride.hpp"
#include "model/split/registry.hpp"

namespace kbzip {
namespace {

// The limits of the first sample.
constexpr size_t kSmallestSample = 32 * kKiB;
constexpr size_t kLargestSample = 192 * kKiB;
constexpr size_t kSlices = 4;
// A small table would spend most of its time on trials, so it gets one round on this part of it.
constexpr size_t kLargestSmallTable = 160 * kKiB;
constexpr size_t kSmallTableShare = 12;
constexpr size_t kSmallTableSample = 6 * kKiB;
constexpr size_t kMinorShare = 16;
constexpr size_t kFewestRecords = 32;

// The second sample is this part of the data, within limits.
constexpr size_t kConfirmShare = 10;
constexpr size_t kSmallestConfirmation = 256 * kKiB;
constexpr size_t kLargestConfirmation = 512 * kKiB;
constexpr size_t kLargestConfirmationOfArray = kMiB;

/// Without the parts of lines at its ends, unless lines are so long that little would be left.
View whole_lines(View text) {
  const size_t first = find_byte(text.first(text.size() / 4), 0, '\n');
  const size_t last = as_text(text).rfind('\n');
  if (first == text.size() / 4 || last < text.size() / 4 * 3) return text;
  return text.subspan(first + 1, last - first);
}

class Chooser {
 public:
  Chooser(View window, const Extents& extents, const StreamType& type, size_t unit, const Planning& planning)
      : window_(window), extents_(extents), type_(type), unit_(unit), planning_(planning), effort_(planning.effort) {
    if (unit_ == 0) unit_ = std::max<size_t>(1, find_stride(middle(8 * kKiB)));
    if (type.has(kHasRecords)) room_for_records_ = kFewestRecords * record_size();
  }

  Verdict choose(const Verdict* precedent) {
    const Bytes sample = first_sample();
    if (effort_.forces_splits) return {forced_recipe(sample, type_, planning_)};

    const Trial trial = trial_for(sample, kSmallestSample);
    if (precedent != nullptr) {
      if (std::optional<Verdict> followed = follow(*precedent, trial, sample)) return std::move(*followed);
    }
    std::vector<PricedRecipe> ranked = trial.best_splits(sample, type_, sample.size() * budget_in_samples());
    if (ranked.empty()) return {};
    assert(std::ranges::is_sorted(ranked, {}, &PricedRecipe::cost));
    const size_t plain = trial.cost_of({}, sample, type_);
    if (std::optional<Verdict> prefilter = prefilter_among(ranked, plain, sample.size())) return std::move(*prefilter);
    if (!is_promising(ranked.front(), plain)) return {};

    if (is_small_table()) return small_table_verdict(ranked, plain, sample.size());

    const bool has_few_records = 2 * room_for_records_ > sample.size();
    keep_close_rivals(ranked, has_few_records);
    const bool is_contested = has_few_records && ranked.size() > 1;
    const bool is_clear = !is_contested && is_certain(ranked, plain);
    const bool has_seen_all = sample.size() == size();
    // A second round would take as long as coding the sliver, and could gain next to nothing of the window.
    const bool is_sliver = planning_.is_sliver(size()) && !is_array() && ranked.size() == 1;
    const bool is_settled = is_clear || has_seen_all || is_sliver || !effort_.has_second_round;
    const SampleRates rates = rates_of(plain, ranked.front().cost, sample);
    Verdict chosen = is_settled ? verdict(std::move(ranked.front()), plain, sample.size()) : confirm(std::move(ranked));
    chosen.rates = rates;
    return chosen;
  }

 private:
  static SampleRates rates_of(size_t plain, size_t split, View sample) {
    const auto length = static_cast<double>(sample.size());
    return {static_cast<double>(plain) / length, static_cast<double>(split) / length};
  }

  /// Not for arrays, whose recipes hold what was fitted to one piece, and whose small samples mislead.
  [[nodiscard]] std::optional<Verdict> follow(const Verdict& precedent, const Trial& trial, View sample) const {
    const Recipe& recipe = precedent.recipe;
    if (recipe.split == nullptr || !recipe.is_from_trial() || is_array() || !effort_.has_budget) return std::nullopt;
    const size_t plain = trial.cost_of({}, sample, type_);
    const size_t split = trial.cost_of(recipe, sample, type_);
    const SampleRates own = rates_of(plain, split, sample);
    const SampleRates& other = precedent.rates;
    const bool is_alike = std::max(own.plain, other.plain) < margin::kSamePlainRate * std::min(own.plain, other.plain);
    const bool gains_as_much = own.split * other.plain < margin::kSameGain * other.split * own.plain;
    if (!is_alike || !gains_as_much || !beats(split, margin::kSplit, plain)) return std::nullopt;
    return verdict({recipe, split}, plain, sample.size());
  }

  [[nodiscard]] Bytes first_sample() const {
    if (is_small_table()) return take_sample(std::max(size() / kSmallTableShare, kSmallTableSample), 2);
    const size_t least = std::max(kSmallestSample / minority(), std::min(room_for_records_, kLargestSample));
    const size_t wanted = effort_.sample_factor * std::clamp(size() / effort_.sample_share, least, kLargestSample);
    // An array's rows show only in one long slice.
    return take_sample(wanted, is_array() ? 1 : kSlices);
  }

  [[nodiscard]] bool is_promising(const PricedRecipe& best, size_t plain) const {
    const bool may_gain_late = !type_.has(kIsUsual) && (!is_minor() || is_array());
    return beats(best.cost, may_gain_late ? margin::kSecondLook : margin::kSecondLookInProse, plain);
  }

  [[nodiscard]] bool is_certain(std::span<const PricedRecipe> rivals, size_t plain) const {
    const PricedRecipe& best = rivals.front();
    if (rivals.size() == 1 && !is_array() && effort_.has_budget)
      return beats(best.cost, margin::kCertainUnrivalled, plain);
    // The values of an array may come back in a whole block, unless a header says that they are measured integers.
    const bool is_measured = type_.has(kHasWidth) && type_.shape.element != 0 && !type_.shape.is_float();
    return (is_measured || !is_array()) && beats(best.cost, margin::kCertain, plain);
  }
  [[nodiscard]] size_t size() const { return extents_.size(); }
  [[nodiscard]] size_t capacity() const { return std::min(block_capacity(planning_.options), size()); }
  /// A window may have hundreds of small candidates, which get smaller samples than a small file does.
  [[nodiscard]] bool is_minor() const { return size() * kMinorShare < window_.size() || effort_.takes_all_for_minor; }
  [[nodiscard]] bool is_small_table() const {
    return type_.has(kHasDictionaries) && window_.size() <= kLargestSmallTable && planning_.nesting.depth == 0 &&
           effort_.has_budget;
  }
  [[nodiscard]] size_t saving_of(const PricedRecipe& tried, size_t plain, size_t sample_size) const {
    return (plain - std::min(plain, tried.cost)) * size() / sample_size;
  }
  [[nodiscard]] size_t minority() const { return is_minor() ? 2 : 1; }
  [[nodiscard]] bool is_array() const { return type_.has(kHasWidth) || unit_ > 1; }

  [[nodiscard]] size_t budget_in_samples() const {
    return is_minor() ? effort_.minor_trial_budget : effort_.trial_budget;
  }

  [[nodiscard]] size_t record_size() const {
    const Bytes text = middle(type_.has(kHasLongRecords) ? kLargestSample : kSmallestSample);
    const size_t lines = std::ranges::count(text, '\n');
    size_t record_size = lines == 0 ? 0 : text.size() / lines;
    for (const Split& split : all_splits()) {
      if (split.record_size != nullptr) record_size = std::max(record_size, split.record_size(text));
    }
    return record_size;
  }

  [[nodiscard]] Bytes middle(size_t length) const {
    Bytes scratch;
    length = std::min(length, size());
    return Bytes(extents_.gather(window_, (size() - length) / 2, length, scratch));
  }

  /// Slices from all over the sequence, each of whole records.
  [[nodiscard]] Bytes take_sample(size_t wanted, size_t slices) const {
    const size_t length = divide_up(wanted / slices, unit_) * unit_;
    if (slices * (length + unit_) >= size()) return middle(size());
    Bytes sample;
    Bytes scratch;
    for (size_t i = 0; i < slices; ++i) {
      // A filtered row makes sense only after all rows before it.
      const size_t start =
          type_.has(kHasRowFilters) ? 0 : (size() - slices * length) * (2 * i + 1) / (2 * slices) + i * length;
      const View part = extents_.gather(window_, start / unit_ * unit_, length, scratch);
      sample.append(is_array() || type_.has(kHasNoLines) ? part : whole_lines(part));
    }
    return sample;
  }

  /// Blocks shrink with the sample, so that streams gain as much history over the plain text as they really will.
  [[nodiscard]] Trial trial_for(View sample, size_t smallest_block) const {
    return {planning_, std::max(smallest_block, sample.size() * capacity() / size()), size() / sample.size()};
  }

  /// A prefilter that does no harm is taken, and what it shows is planned afresh: a small sample may not tell its gain.
  [[nodiscard]] std::optional<Verdict> prefilter_among(std::span<const PricedRecipe> ranked, size_t plain,
                                                       size_t sample_size) const {
    if (planning_.nesting.depth > 1) return std::nullopt;
    for (const PricedRecipe& tried : ranked) {
      if (tried.recipe.split->use != Use::kPrefilter) continue;
      const bool is_close = beats(tried.cost, margin::kRivalInRecords, ranked.front().cost);
      if (!is_close || !beats(tried.cost, margin::kSecondLook, plain)) break;
      return Verdict{{tried.recipe.split, tried.recipe.transform, {}, Recipe::Origin::kPrefilter},
                     saving_of(tried, plain, sample_size)};
    }
    return std::nullopt;
  }

  /// A split that learns from its records has seen too few of them, so it wins if it is close. A verdict that expects
  /// little is measured against no split.
  [[nodiscard]] Verdict small_table_verdict(std::span<PricedRecipe> ranked, size_t plain, size_t sample_size) const {
    const auto learner = std::ranges::find_if(ranked, [&](const PricedRecipe& tried) {
      return tried.recipe.split->learns && beats(tried.cost, margin::kSecondProposal, ranked.front().cost);
    });
    PricedRecipe& best = learner != ranked.end() ? *learner : ranked.front();
    return {std::move(best.recipe), saving_of(best, plain, sample_size)};
  }

  static void drop_ties(std::vector<PricedRecipe>& ranked) {
    const PricedRecipe& best = ranked.front();
    const auto is_tied = [&](const PricedRecipe& other) {
      return other.recipe.split == best.recipe.split && beats(other.cost, margin::kTie, best.cost);
    };
    ranked.erase(std::remove_if(ranked.begin() + 1, ranked.end(), is_tied), ranked.end());
  }

  void keep_close_rivals(std::vector<PricedRecipe>& ranked, bool has_few_records) const {
    if (effort_.has_budget && !is_array()) drop_ties(ranked);
    // Dictionaries of records pay only after more lines than a sample has.
    const bool gains_late = has_few_records || (type_.has(kHasDictionaries) && !is_minor());
    const double close = has_few_records ? margin::kRivalInFewRecords
                         : gains_late    ? margin::kRivalInRecords
                                         : margin::kRival;
    const size_t most = std::min<size_t>(ranked.size(), gains_late ? 3 : 2);
    size_t count = 1;
    while (count < most && beats(ranked[count].cost, close, ranked[0].cost)) ++count;
    ranked.resize(count);
  }

  Verdict confirm(std::vector<PricedRecipe> runners) {
    const size_t largest = is_array() ? kLargestConfirmationOfArray : kLargestConfirmation;
    const size_t wanted = effort_.sample_factor * std::clamp(std::max(size() / kConfirmShare, room_for_records_),
                                                             kSmallestConfirmation / minority(), largest);
    // What distant matches give an array shows only in whole blocks, and a sample in slices would hide it.
    const Bytes sample = take_sample(std::min(capacity(), wanted), is_array() ? 1 : 2);
    const Trial trial = trial_for(sample, is_array() ? sample.size() : sample.size() / 3);
    runners.emplace_back();  // No split.
    planning_.executor.for_each(runners.size(),
                                [&](size_t i) { runners[i].cost = trial.cost_of(runners[i].recipe, sample, type_); });
    const size_t plain = runners.back().cost;
    runners.pop_back();
    return verdict(std::move(*std::ranges::min_element(runners, {}, &PricedRecipe::cost)), plain, sample.size());
  }

  [[nodiscard]] Verdict verdict(PricedRecipe best, size_t plain, size_t sample_size) const {
    if (!beats(best.cost, margin::kSplit, plain)) return {};
    return {std::move(best.recipe), (plain - best.cost) * size() / sample_size, plain * size() / sample_size};
  }

  View window_;
  const Extents& extents_;
  StreamType type_;
  size_t unit_;
  const Planning& planning_;
  const Effort& effort_;
  size_t room_for_records_ = 0;  // What a sample must hold, since a few long records would hide what columns gain.
};

}  // namespace

Verdict choose_splits(View window, const Extents& extents, const StreamType& type, size_t unit,
                      const Planning& planning, const Verdict* precedent) {
  return extents.size() == 0 ? Verdict() : Chooser(window, extents, type, unit, planning).choose(precedent);
}

}  // namespace kbzip

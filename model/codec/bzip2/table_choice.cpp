// Groups are first assigned to the tables. Each round then builds the codes and moves every group to its cheapest.
// One word holds a symbol's length in all six codes, so pricing a group is 50 additions.
//
// The rounds never make up for a poor start, and no start suits all data: equal shares by the size of the symbols suit
// text, and bzip2's slices of the alphabet suit tables. So both run on a sample, and the better codes start the whole.
#include "model/codec/bzip2/table_choice.hpp"

#include <algorithm>
#include <span>

#include "model/codec/bzip2/smooth_code.hpp"
#include "sort/counting_sort.hpp"

namespace kbzip::bzip2 {
namespace {

constexpr unsigned kCostBits = 10;
constexpr unsigned kFastRounds = 1;
constexpr unsigned kSampleRounds = 3;
constexpr unsigned kQuickRounds = 3;
constexpr unsigned kThoroughRounds = 8;
// From here on, the tables are a small part of a block, and the search would show in the time.
constexpr size_t kAlwaysQuickFrom = 100000;
// Here a poor start can cost more than a .kbz's frames, and another costs next to no time.
constexpr size_t kWidestSearchBelow = 20000;
// A selector that repeats the one before takes one bit, and any other takes two to six.
constexpr u64 kSwitchBits = 2;

using PackedLengths = std::array<u64, kMaxAlphabet>;
using Builder = CodeLengths (*)(const SymbolCounts& counts, unsigned alphabet);

/// A table must earn the bits that describe it, which grow with the alphabet.
unsigned table_count(size_t symbols, unsigned alphabet) {
  unsigned tables = kMinTables;
  for (size_t needed = 600 + 12 * size_t{alphabet}; tables < kMaxTables && symbols >= needed; needed *= 2) ++tables;
  return tables;
}

[[gnu::always_inline]] inline u64 price(std::span<const u16> group, const PackedLengths& lengths) {
  u64 even = 0;
  u64 odd = 0;
  if (group.size() == kGroupSize) [[likely]] {
#pragma GCC unroll 25
    for (unsigned i = 0; i < kGroupSize; i += 2) {
      const u32 pair = load<u32>(&group[i]);
      even += lengths[pair & 0xFFFFU];
      odd += lengths[pair >> 16U];
    }
  } else {
    for (const u16 symbol : group) even += lengths[symbol];
  }
  return even + odd;
}

/// What groups are first assigned by: their symbols' size, their place, or bzip2's slices of the alphabet.
enum class Start { kSize, kPlace, kSlices };

class Chooser {
 public:
  Chooser(std::span<const u16> symbols, unsigned alphabet, unsigned tables)
      : symbols_(symbols), alphabet_(alphabet), counts_(tables) {
    choice_.selectors.resize(divide_up(symbols.size(), kGroupSize));
    choice_.tables.resize(counts_.size());
  }

  void run(unsigned rounds, Start start) {
    assign_groups(start == Start::kSize);
    if (start == Start::kSlices) move_groups_to_slices();
    improve(rounds);
  }

  /// Starts from the codes that suit a sample.
  void run(unsigned rounds, const TableChoice& of_sample) {
    std::ranges::copy(of_sample.tables, choice_.tables.begin());
    std::fill(choice_.tables.begin() + of_sample.tables.size(), choice_.tables.end(), of_sample.tables.back());
    select_cheapest();
    count_symbols();
    improve(rounds);
  }

  void improve(unsigned rounds, Builder build = code_lengths) {
    bool is_settled = false;
    for (unsigned round = 0; round < rounds && !is_settled; ++round) {
      build_codes(build);
      is_settled = !move_groups();
    }
    drop_unused_tables();
    if (!is_settled) build_codes(build);
  }

  [[nodiscard]] u64 bits() const {
    u64 bits = 0;
    for (size_t table = 0; table < counts_.size(); ++table)
      bits += table_bits(choice_.tables[table], counts_[table], alphabet_);
    SelectorRanks ranks;
    for (const u8 table : choice_.selectors) bits += ranks.take(table) + 1;
    return bits;
  }

  TableChoice take() { return std::move(choice_); }

 private:
  [[nodiscard]] std::span<const u16> group(size_t index) const {
    return slice(symbols_, index * kGroupSize, kGroupSize);
  }

  void assign_groups(bool by_size) {
    PackedLengths magnitude{};
    for (unsigned symbol = 0; symbol < alphabet_; ++symbol) magnitude[symbol] = std::bit_width(symbol * symbol / 2);
    std::vector<u32> scores(choice_.selectors.size());
    for (size_t i = 0; i < scores.size(); ++i) scores[i] = by_size ? price(group(i), magnitude) : 0;
    const std::vector<u32> order = sorting_permutation(scores, 1U << kCostBits);
    for (size_t rank = 0; rank < order.size(); ++rank)
      choice_.selectors[order[rank]] = rank * counts_.size() / order.size();
    count_symbols();
  }

  void count_symbols() {
    for (size_t i = 0; i < choice_.selectors.size(); ++i) {
      SymbolCounts& counts = counts_[choice_.selectors[i]];
      for (const u16 symbol : group(i)) ++counts[symbol];
    }
  }

  /// Each table favours a slice of the alphabet that holds an equal share of the symbols.
  void move_groups_to_slices() {
    for (CodeLengths& lengths : choice_.tables) lengths.fill(4);
    size_t before = 0;
    for (unsigned symbol = 0; symbol < alphabet_; ++symbol) {
      size_t count = 0;
      for (const SymbolCounts& counts : counts_) count += counts[symbol];
      choice_.tables[(before + count / 2) * counts_.size() / (symbols_.size() + 1)][symbol] = 1;
      before += count;
    }
    move_groups();
  }

  void build_codes(Builder build) {
    for (size_t table = 0; table < counts_.size(); ++table) choice_.tables[table] = build(counts_[table], alphabet_);
  }

  /// Gives each group its cheapest table. Returns those that moved, each as its number over its old table.
  std::vector<u32> select_cheapest() {
    const auto tables = static_cast<unsigned>(counts_.size());
    PackedLengths lengths{};
    for (unsigned table = 0; table < tables; ++table) {
      for (unsigned symbol = 0; symbol < alphabet_; ++symbol)
        lengths[symbol] |= u64{choice_.tables[table][symbol]} << (kCostBits * table);
    }
    u64 switching = 0;
    for (unsigned table = 0; table < kMaxTables; ++table)
      switching |= (table < tables ? kSwitchBits : 1023) << (kCostBits * table);
    // Moves are listed first and counted afterwards, which keeps a hard branch out of the pricing loop.
    std::vector<u32> moves(choice_.selectors.size() + 1);
    size_t moved = 0;
    u32 previous = 0;
    for (size_t i = 0; i < choice_.selectors.size(); ++i) {
      const u64 costs = price(group(i), lengths) + switching - (kSwitchBits << (kCostBits * previous));
      u32 best = UINT32_MAX;
      for (unsigned table = 0; table < kMaxTables; ++table)
        best = std::min<u32>(best, (costs >> (kCostBits * table) & 1023U) << 3U | table);
      previous = best & 7U;
      moves[moved] = i << 3U | choice_.selectors[i];
      moved += choice_.selectors[i] != previous ? 1 : 0;
      choice_.selectors[i] = static_cast<u8>(previous);
    }
    moves.resize(moved);
    return moves;
  }

  /// Returns whether any group moved.
  bool move_groups() {
    const std::vector<u32> moves = select_cheapest();
    for (const u32 move : moves) {
      SymbolCounts& from = counts_[move & 7U];
      SymbolCounts& to = counts_[choice_.selectors[move >> 3U]];
      for (const u16 symbol : group(move >> 3U)) {
        --from[symbol];
        ++to[symbol];
      }
    }
    return !moves.empty();
  }

  void drop_unused_tables() {
    for (size_t table = counts_.size(); table-- > 0 && counts_.size() > kMinTables;) {
      if (counts_[table] != SymbolCounts{}) continue;
      std::replace(choice_.selectors.begin(), choice_.selectors.end(), counts_.size() - 1, table);
      counts_[table] = counts_.back();
      choice_.tables[table] = choice_.tables.back();
      counts_.pop_back();
      choice_.tables.pop_back();
    }
  }

  std::span<const u16> symbols_;
  unsigned alphabet_;
  std::vector<SymbolCounts> counts_;
  TableChoice choice_;
};

/// Stretches of whole groups from all over the block, long enough to show what changing tables costs.
Array<u16> sample_of(std::span<const u16> symbols) {
  constexpr size_t kStretch = size_t{8} * kGroupSize;
  constexpr size_t kFewestStretches = 32;
  constexpr size_t kLargestStride = 10;
  const size_t stride = std::clamp<size_t>(symbols.size() / kStretch / kFewestStretches, 1, kLargestStride);
  Array<u16> sample;
  for (size_t at = 0; at < symbols.size(); at += stride * kStretch) sample.append(slice(symbols, at, kStretch));
  return sample;
}

TableChoice choose_quickly(std::span<const u16> symbols, unsigned alphabet, unsigned tables) {
  const Array<u16> sample = sample_of(symbols);
  Chooser by_size(sample, alphabet, tables);
  by_size.run(kSampleRounds, Start::kSize);
  Chooser by_slices(sample, alphabet, tables);
  by_slices.run(kSampleRounds, Start::kSlices);
  TableChoice better = (by_slices.bits() < by_size.bits() ? by_slices : by_size).take();
  if (sample.size() == symbols.size()) return better;
  Chooser whole(symbols, alphabet, tables);
  whole.run(kQuickRounds, better);
  return whole.take();
}

}  // namespace

TableChoice choose_tables(std::span<const u16> symbols, unsigned alphabet, TableSearch effort) {
  const unsigned guess = table_count(symbols.size(), alphabet);
  const bool is_thorough = effort == TableSearch::kThorough && symbols.size() < kAlwaysQuickFrom;
  if (!is_thorough && effort != TableSearch::kFast) return choose_quickly(symbols, alphabet, guess);
  Chooser best(symbols, alphabet, guess);
  best.run(is_thorough ? kThoroughRounds : kFastRounds, Start::kSize);
  if (!is_thorough) return best.take();
  const unsigned most = table_count(2 * symbols.size(), alphabet);
  const auto consider = [&](unsigned tables, Start start) {
    if (tables < kMinTables || tables > most) return;
    Chooser other(symbols, alphabet, tables);
    other.run(kThoroughRounds, start);
    if (other.bits() < best.bits()) best = std::move(other);
  };
  for (const unsigned tables : {guess - 2, guess - 1, guess + 1}) consider(tables, Start::kSize);
  consider(guess, Start::kPlace);
  if (symbols.size() < kWidestSearchBelow) {
    for (const unsigned tables : {guess - 1, guess, guess + 1}) consider(tables, Start::kSlices);
  }
  best.improve(1, smooth_code_lengths);
  return best.take();
}

}  // namespace kbzip::bzip2

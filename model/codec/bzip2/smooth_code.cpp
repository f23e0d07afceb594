// With a price on code space, the best lengths are a shortest path through the alphabet. A search finds the lowest
// price at which they fit, and what space is left goes to the symbols that gain most from it.
#include "model/codec/bzip2/smooth_code.hpp"

#include <cmath>
#include <numeric>
#include <queue>

namespace kbzip::bzip2 {
namespace {

constexpr unsigned kLongest = 16;
constexpr i64 kAllSpace = 1 << kLongest;
constexpr int kStepBits = 2;

CodeLengths cheapest_at(float price, const SymbolCounts& counts, unsigned alphabet) {
  using Costs = std::array<float, kLongest>;  // By length - 1.
  Costs space;
  for (unsigned i = 0; i < kLongest; ++i) space[i] = price / static_cast<float>(2U << i);
  std::array<u8, kMaxAlphabet> shortest;
  std::array<u8, kMaxAlphabet> longest;
  Costs costs{};
  for (unsigned symbol = 0; symbol < alphabet; ++symbol) {
    for (int i = 0; i < static_cast<int>(kLongest); ++i)
      costs[i] += space[i] + static_cast<float>(counts[symbol]) * static_cast<float>(i);
    // Costs are convex in the length, so stepping pays only outside one interval.
    unsigned low = 0;
    unsigned high = kLongest - 1;
    while (low < high && costs[low] > costs[low + 1] + kStepBits) ++low;
    while (high > low && costs[high] > costs[high - 1] + kStepBits) --high;
    for (unsigned i = low; i > 0; --i) costs[i - 1] = costs[i] + kStepBits;
    for (unsigned i = high; i + 1 < kLongest; ++i) costs[i + 1] = costs[i] + kStepBits;
    shortest[symbol] = low + 1;
    longest[symbol] = high + 1;
  }
  CodeLengths lengths{};
  u8 length = std::min_element(costs.begin(), costs.end()) - costs.begin() + 1;
  for (unsigned symbol = alphabet; symbol-- > 0;)
    lengths[symbol] = length = std::clamp(length, shortest[symbol], longest[symbol]);
  return lengths;
}

i64 space_left(const CodeLengths& lengths, unsigned alphabet) {
  return std::accumulate(lengths.begin(), lengths.begin() + alphabet, kAllSpace,
                         [](i64 left, u8 length) { return left - (kAllSpace >> length); });
}

/// The longest code's space always divides what is left, so this ends with none.
void use_up_space(CodeLengths& lengths, const SymbolCounts& counts, unsigned alphabet) {
  // The gain over the symbol, in one word.
  using Bid = i64;
  constexpr i64 kSymbolRoom = 512;
  const auto bid_of = [&](unsigned symbol) {
    const auto towards = [&](unsigned other) {
      return other >= alphabet ? 0 : (lengths[other] < lengths[symbol] ? kStepBits : -kStepBits);
    };
    const i64 gain = (i64{counts[symbol]} + towards(symbol - 1) + towards(symbol + 1)) * (1 << lengths[symbol]);
    return gain * kSymbolRoom + symbol;
  };
  i64 left = space_left(lengths, alphabet);
  std::priority_queue<Bid> bids;
  // What is left only shrinks, so a symbol that does not fit now never will.
  const auto offer = [&](unsigned symbol) {
    if (symbol < alphabet && kAllSpace >> lengths[symbol] <= left) bids.push(bid_of(symbol));
  };
  for (unsigned symbol = 0; symbol < alphabet; ++symbol) offer(symbol);
  while (left > 0) {
    const Bid best = bids.top();
    const auto symbol = static_cast<unsigned>(best & (kSymbolRoom - 1));
    bids.pop();
    if (best != bid_of(symbol) || kAllSpace >> lengths[symbol] > left) continue;
    left -= kAllSpace >> lengths[symbol]--;
    for (const unsigned changed : {symbol - 1, symbol, symbol + 1}) offer(changed);
  }
}

}  // namespace

u64 table_bits(const CodeLengths& lengths, const SymbolCounts& counts, unsigned alphabet) {
  u64 bits = 5 + alphabet;
  for (unsigned symbol = 0; symbol < alphabet; ++symbol) {
    bits += u64{counts[symbol]} * lengths[symbol];
    bits += symbol == 0 ? 0 : kStepBits * std::abs(lengths[symbol] - lengths[symbol - 1]);
  }
  return bits;
}

CodeLengths smooth_code_lengths(const SymbolCounts& counts, unsigned alphabet) {
  // Ideal lengths fit exactly at the total count over ln 2.
  const auto total = static_cast<float>(std::accumulate(counts.begin(), counts.begin() + alphabet, 0U) + 1);
  float too_low = total;
  float enough = 2.2F * total + static_cast<float>(alphabet);
  CodeLengths best = code_lengths(counts, alphabet);
  for (int round = 0; round < 7; ++round) {
    const float price = (too_low + enough) / 2;
    CodeLengths lengths = cheapest_at(price, counts, alphabet);
    const bool fits = space_left(lengths, alphabet) >= 0;
    (fits ? enough : too_low) = price;
    if (!fits) continue;
    use_up_space(lengths, counts, alphabet);
    if (table_bits(lengths, counts, alphabet) < table_bits(best, counts, alphabet)) best = lengths;
  }
  return best;
}

}  // namespace kbzip::bzip2

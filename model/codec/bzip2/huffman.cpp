#include "model/codec/bzip2/huffman.hpp"

#include <algorithm>
#include <span>

#include "sort/counting_sort.hpp"

namespace kbzip::bzip2 {
namespace {

constexpr unsigned kSymbolBits = 9;
constexpr size_t kFewLeaves = 32;
// A symbol that is not rare weighs its count times this. Other weights occur only below kEveryWeightBelow.
constexpr u32 kWeightOfOne = 8;
constexpr u32 kEveryWeightBelow = 64;

/// A radix sort, since comparing mispredicts at every other step. The leaves come in the order of their symbols.
void sort_by_digits(std::span<u32> leaves) {
  constexpr unsigned kDigitBits = 7;
  if (leaves.size() <= kFewLeaves) return std::sort(leaves.begin(), leaves.end());
  const u32 heaviest = std::ranges::max(leaves);
  std::array<u32, kMaxAlphabet> other;
  std::array<u32, 1U << kDigitBits> ends;
  for (unsigned shift = kSymbolBits; shift < 32 && heaviest >> shift != 0; shift += kDigitBits) {
    counting_sort(
        leaves.size(), ends, [&](size_t i) { return (leaves[i] >> shift) % ends.size(); },
        [&](size_t i, u32 rank) { other[rank] = leaves[i]; });
    std::copy_n(other.begin(), leaves.size(), leaves.begin());
  }
}

/// Most leaves of a small block are light. One pass sorts those, and leaves the heavy ones at the end.
void sort_leaves(std::span<u32> leaves) {
  constexpr u32 kHeavy = 127;
  if (leaves.size() <= kFewLeaves) return sort_by_digits(leaves);
  const auto class_of = [&](size_t i) {
    const u32 weight = leaves[i] >> kSymbolBits;
    const u32 coarse = weight / kWeightOfOne + kEveryWeightBelow - kEveryWeightBelow / kWeightOfOne;
    return std::min(std::min(weight, coarse), kHeavy);
  };
  std::array<u32, kMaxAlphabet> sorted;
  std::array<u32, kHeavy + 1> ends;
  counting_sort(leaves.size(), ends, class_of, [&](size_t i, u32 rank) { sorted[rank] = leaves[i]; });
  std::copy_n(sorted.begin(), leaves.size(), leaves.begin());
  sort_by_digits(leaves.subspan(ends[kHeavy - 1]));
}

/// Huffman's algorithm with two queues, on leaves that are sorted words of weight over symbol.
/// Weights below `floor` count as `floor`. Returns the greatest length.
unsigned build_tree(std::span<const u32> leaves, u32 floor, CodeLengths& lengths) {
  const size_t count = leaves.size();
  std::array<u32, 2 * kMaxAlphabet + 1> weight;
  std::array<u16, 2 * kMaxAlphabet + 1> parent;
  for (size_t i = 0; i < count; ++i) weight[i] = std::max(leaves[i] >> kSymbolBits, floor);
  std::fill_n(&weight[count], count + 1, UINT32_MAX);
  size_t leaf = 0;
  size_t inner = count + 1;
  const size_t root = 2 * count - 1;
  for (size_t node = count + 1; node <= root; ++node) {
    u32 sum = 0;
    for (int child = 0; child < 2; ++child) {
      const size_t from_leaves = weight[leaf] <= weight[inner] ? 1 : 0;
      const size_t lightest = from_leaves != 0 ? leaf : inner;
      leaf += from_leaves;
      inner += 1 - from_leaves;
      sum += weight[lightest];
      parent[lightest] = static_cast<u16>(node);
    }
    weight[node] = sum;
  }
  std::array<u8, 2 * kMaxAlphabet + 1> depth;
  depth[root] = 0;
  for (size_t node = root - 1; node > count; --node) depth[node] = depth[parent[node]] + 1;
  for (size_t i = 0; i < count; ++i) lengths[leaves[i] % (1U << kSymbolBits)] = depth[parent[i]] + 1;
  return depth[parent[0]] + 1;
}

}  // namespace

CodeLengths code_lengths(const SymbolCounts& counts, unsigned alphabet) {
  // A length costs two bits for each step from its neighbour's, so a rare symbol leans towards its neighbours.
  constexpr u32 kRare = 4;
  std::array<u32, kMaxAlphabet> leaves;
  for (unsigned symbol = 0; symbol < alphabet; ++symbol) {
    const auto near = [&](unsigned other) {
      return other < alphabet ? std::min(counts[other], 2 * kRare) : counts[symbol];
    };
    const u32 count = counts[symbol];
    const u32 weight =
        count >= kRare ? kWeightOfOne * count
                       : 2 * count + 2 * (near(symbol - 1) + near(symbol + 1)) + near(symbol - 2) + near(symbol + 2);
    leaves[symbol] = weight << kSymbolBits | symbol;
  }
  sort_leaves({leaves.data(), alphabet});
  CodeLengths lengths{};
  // Raising the lightest weights flattens the tree, at a cost of a few bits a block.
  for (u32 floor = 2; build_tree({leaves.data(), alphabet}, floor, lengths) > kLongestCode;) floor *= 2;
  return lengths;
}

std::array<u32, kMaxAlphabet> canonical_codes(const CodeLengths& lengths, unsigned alphabet) {
  std::array<u32, kMaxCodeLength + 2> next{};
  for (unsigned symbol = 0; symbol < alphabet; ++symbol) ++next[lengths[symbol] + 1];
  for (unsigned length = 1; length <= kMaxCodeLength; ++length) next[length] = (next[length] + next[length - 1]) << 1U;
  std::array<u32, kMaxAlphabet> codes{};
  for (unsigned symbol = 0; symbol < alphabet; ++symbol)
    codes[symbol] = next[lengths[symbol]]++ << 5U | lengths[symbol];
  return codes;
}

}  // namespace kbzip::bzip2

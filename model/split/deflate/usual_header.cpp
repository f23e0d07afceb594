#include "model/split/deflate/usual_header.hpp"

#include <algorithm>
#include <array>
#include "model/split/deflate/huffman.hpp"

namespace kbzip::deflate {
namespace {

constexpr unsigned kLongestHeaderCode = 7;

struct TreeNode {
  u32 weight = 0;
  u32 height = 0;
  u32 parent = 0;
  u32 length = 0;
};

/// A binary heap of nodes, lightest first. Its exact shape decides between nodes of equal weight and height.
class Heap {
 public:
  Heap(const std::vector<TreeNode>& nodes, std::span<const u32> members) : nodes_(nodes) {
    heap_.reserve(members.size());
    for (const u32 node : members) heap_.push_back(entry_for(node));
    for (size_t i = heap_.size() / 2; i-- > 0;) sink(i);
  }

  [[nodiscard]] size_t size() const { return heap_.size(); }
  [[nodiscard]] u32 top() const { return heap_[0] & kNodeMask; }

  void replace_top(u32 node) {
    heap_[0] = entry_for(node);
    sink(0);
  }

  void pop() {
    heap_[0] = heap_.back();
    heap_.pop_back();
    sink(0);
  }

 private:
  static constexpr u64 kNodeMask = 0xFFFF;

  /// The weight, the height and the node, from the top, so that one comparison decides.
  [[nodiscard]] u64 entry_for(u32 node) const {
    return u64{nodes_[node].weight} << 32U | nodes_[node].height << 16U | node;
  }

  static bool is_no_heavier(u64 a, u64 b) { return a <= (b | kNodeMask); }

  void sink(size_t at) {
    const u64 sinking = heap_[at];
    for (size_t child = 2 * at + 1; child < heap_.size(); child = 2 * at + 1) {
      if (child + 1 < heap_.size()) child += is_no_heavier(heap_[child + 1], heap_[child]) ? 1 : 0;
      if (is_no_heavier(sinking, heap_[child])) break;
      heap_[at] = heap_[child];
      at = child;
    }
    heap_[at] = sinking;
  }

  const std::vector<TreeNode>& nodes_;
  std::vector<u64> heap_;
};

/// The symbols that occur, and low ones that do not, until there are two.
std::vector<u32> coded_symbols(std::vector<TreeNode>& nodes) {
  std::vector<u32> symbols;
  for (u32 symbol = 0; symbol < nodes.size(); ++symbol) {
    if (nodes[symbol].weight != 0) symbols.push_back(symbol);
  }
  while (symbols.size() < 2) {
    symbols.push_back(symbols.empty() || symbols.back() >= 2 ? 0 : symbols.back() + 1);
    nodes[symbols.back()].weight = 1;
  }
  return symbols;
}

/// Appends the header's symbols for one code's lengths.
void spell_lengths(View lengths, std::vector<Coded>& symbols) {
  const auto add_run = [&](u32 symbol, u32 count) {
    const Base base = kRunBases[symbol - kRepeatLast];
    symbols.push_back({symbol, base.extra_bits, count - base.value});
  };
  for (size_t at = 0; at < lengths.size();) {
    const u8 value = lengths[at];
    // A run repeats the length before it, so a new length is spelled once first.
    const u32 lead = value != 0 && (at == 0 || lengths[at - 1] != value) ? 1 : 0;
    const u32 most = value == 0 ? 138 : 6 + lead;
    u32 count = 1;
    while (count < most && at + count < lengths.size() && lengths[at + count] == value) ++count;
    at += count;
    const u32 spelled = count < 3 + lead ? count : lead;
    symbols.insert(symbols.end(), spelled, {value, 0, 0});
    if (spelled < count) add_run(value != 0 ? kRepeatLast : count <= 10 ? kFewZeros : kManyZeros, count - spelled);
  }
}

}  // namespace

std::vector<u8> code_lengths(std::span<const u32> counts, unsigned longest) {
  std::vector<TreeNode> nodes(counts.size());
  for (size_t i = 0; i < counts.size(); ++i) nodes[i].weight = counts[i];
  Heap heap(nodes, coded_symbols(nodes));
  std::vector<u32> joined;  // All but the root, lightest first.
  joined.reserve(2 * heap.size());
  nodes.reserve(nodes.size() + heap.size());
  while (heap.size() > 1) {
    const u32 first = heap.top();
    heap.pop();
    const u32 second = heap.top();
    joined.insert(joined.end(), {first, second});
    nodes[first].parent = nodes.size();
    nodes[second].parent = nodes.size();
    nodes.push_back(
        {nodes[first].weight + nodes[second].weight, std::max(nodes[first].height, nodes[second].height) + 1});
    heap.replace_top(nodes.size() - 1);
  }

  std::array<u32, kLongestCode + 1> per_length{};
  int too_deep = 0;
  for (auto node = joined.rbegin(); node != joined.rend(); ++node) {
    const u32 depth = nodes[nodes[*node].parent].length + 1;
    too_deep += depth > longest ? 1 : 0;
    nodes[*node].length = std::min(depth, longest);
    if (*node < counts.size()) ++per_length[nodes[*node].length];
  }
  const bool is_rebalanced = too_deep > 0;
  // Each round moves the deepest leaf that can go down by one, and gives it one of those that were too deep as a twin.
  for (; too_deep > 0; too_deep -= 2) {
    unsigned length = longest - 1;
    while (per_length[length] == 0) --length;
    --per_length[length];
    per_length[length + 1] += 2;
    --per_length[longest];
  }

  std::vector<u8> lengths(counts.size());
  unsigned length = longest;
  for (const u32 node : joined) {
    if (node >= counts.size()) continue;
    while (per_length[length] == 0) --length;
    --per_length[length];
    lengths[node] = is_rebalanced ? length : nodes[node].length;
  }
  while (lengths.back() == 0) lengths.pop_back();
  return lengths;
}

Bytes usual_header(std::span<const Token> tokens, const u8* plain) {
  std::array<u32, kLiteralSymbols> literal_counts{};
  std::array<u32, kDistanceSymbols + 1> distance_counts{};
  literal_counts[kEndOfBlock] = 1;
  // Literals and lengths share a table, so that no branch depends on the kind of a token.
  std::array<u32, kEndOfBlock + kLongestMatch + 1> firsts{};
  for (const Token token : tokens) {
    const u32 if_match = token.is_match() ? UINT32_MAX : 0;
    ++firsts[((kEndOfBlock + token.length) & if_match) | (*plain & ~if_match)];
    ++distance_counts[distance_symbol_of(token)];
    plain += token.length;
  }
  std::copy_n(firsts.begin(), kEndOfBlock, literal_counts.begin());
  for (u32 length = kShortestMatch; length <= kLongestMatch; ++length)
    literal_counts[code_length(length).symbol] += firsts[kEndOfBlock + length];
  const std::vector<u8> literals = code_lengths(literal_counts, kLongestCode);
  const std::vector<u8> distances = code_lengths(std::span(distance_counts).first(kDistanceSymbols), kLongestCode);
  std::vector<Coded> symbols;
  spell_lengths(literals, symbols);
  spell_lengths(distances, symbols);

  std::array<u32, kHeaderOrder.size()> counts{};
  for (const Coded& coded : symbols) ++counts[coded.symbol];
  std::vector<u8> lengths = code_lengths(counts, kLongestHeaderCode);
  lengths.resize(counts.size());
  const std::vector<u16> codes = assign_codes(lengths).value_or(std::vector<u16>(counts.size()));
  size_t stated = kHeaderOrder.size();
  while (stated > 4 && lengths[kHeaderOrder[stated - 1]] == 0) --stated;

  LowBitWriter out;
  out.put(literals.size() - kFirstLengthSymbol, 5);
  out.put(distances.size() - 1, 5);
  out.put(stated - 4, 4);
  for (size_t i = 0; i < stated; ++i) out.put(lengths[kHeaderOrder[i]], 3);
  for (const Coded& coded : symbols) {
    out.put(codes[coded.symbol], lengths[coded.symbol]);
    out.put(coded.extra, coded.extra_bits);
  }
  return out.finish();
}

}  // namespace kbzip::deflate

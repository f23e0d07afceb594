#include "model/planner/megablock_encoder.hpp"

#include <algorithm>

#include "base/checksum.hpp"
#include "model/codec/incompressible.hpp"
#include "model/planner/block_cuts.hpp"
#include "model/planner/margins.hpp"

namespace kbzip {
namespace {

// Smaller leaves share a block, since their own Huffman tables would cost more than they save.
constexpr size_t kOwnBlockFrom = 2 * kKiB;

// In a window of this size, no block of a slow codec gets more than this share of the work, so that two cores have
// some.
constexpr size_t kSharedFrom = 4'000'000;
constexpr size_t kLargestSharePercent = 65;

/// Whether a leaf is a few runs, as a column with one value is. Its own block would be nearly all framing.
bool is_few_runs(View bytes) {
  constexpr size_t kMostRuns = 8;
  constexpr size_t kLongest = 128 * kKiB;
  size_t runs = 1;
  for (size_t i = 1; i < std::min(bytes.size(), kLongest) && runs <= kMostRuns; ++i)
    runs += bytes[i] != bytes[i - 1] ? 1 : 0;
  return bytes.size() <= kLongest && runs <= kMostRuns;
}

size_t plan_size(const Node& node) {
  size_t size = 3 + node.parameters.size();
  for (const Node& child : node.children) size += plan_size(child);
  return size;
}

unsigned depth_of(const Node& node) {
  unsigned depth = 0;
  for (const Node& child : node.children) depth = std::max(depth, 1 + depth_of(child));
  return depth;
}

}  // namespace

size_t CodedMegablock::cost() const {
  constexpr size_t kBlockEntry = 10;
  size_t cost = plan_size(description.root);
  for (const PackedBlock& block : packed) cost += kBlockEntry + block.bytes().size();
  return cost;
}

/// For a megablock that has `coded_size` bytes to code.
size_t MegablockEncoder::capacity_for(size_t coded_size, size_t original_size) const {
  const size_t capacity = block_capacity(planning_.options);
  if (planning_.effort.strength != Strength::kStrongest || window_.size() <= kSharedFrom) return capacity;
  const size_t window_work = coded_size * window_.size() / std::max<size_t>(original_size, 1);
  return std::clamp(window_work / 100 * kLargestSharePercent, std::min(capacity, kSharedFrom / 8), capacity);
}

void MegablockEncoder::add_blocks(View data, const Extents& extents, const StreamType& type, size_t capacity,
                                  std::vector<BlockInput>& inputs) const {
  size_t from = 0;
  for (const size_t length : cut_into_blocks(data, extents, capacity, planning_)) {
    inputs.push_back({data, &extents, from, length, type});
    from += length;
  }
}

CodedMegablock MegablockEncoder::code_blocks(const std::vector<BlockInput>& inputs, size_t original_size) const {
  CodedMegablock coded{{{}, std::vector<Block>(inputs.size())}, std::vector<PackedBlock>(inputs.size())};
  for (const BlockInput& input : inputs) coded.description.root.size += input.length;
  const std::vector<size_t> order = largest_first(inputs.size(), [&](size_t i) { return inputs[i].length; });
  planning_.executor.for_each(inputs.size(), [&](size_t turn) {
    const size_t i = order[turn];
    const BlockInput& input = inputs[i];
    Bytes scratch;
    const View bytes = input.extents->gather(input.data, input.from, input.length, scratch);
    const Care care = planning_.is_sliver(input.length) ? Care::kHasty : Care::kFull;
    CodedBlock block = nearly_random_ == NearlyRandom::kStore && looks_nearly_incompressible(bytes)
                           ? CodedBlock{CoderId::kStored, Bytes(bytes)}
                           : encode_block(bytes, input.type, planning_.options, care);
    coded.description.blocks[i] = {block.coder, static_cast<u32>(input.length), static_cast<u32>(block.packed.size()),
                                   hash32(block.packed), hash32(bytes)};
    on_block_(original_size * input.length / coded.description.root.size, block.packed.size());
    const bool stays_in_place = block.coder == CoderId::kStored && window_.size() > kHugeWindow &&
                                input.data.data() == window_.data() && scratch.empty();
    coded.packed[i] = stays_in_place ? PackedBlock{{}, bytes} : PackedBlock{std::move(block.packed)};
  });
  return coded;
}

CodedMegablock MegablockEncoder::encode(std::vector<Leaf> leaves, size_t original_size) const {
  size_t coded_size = 0;
  for (const Leaf& leaf : leaves) coded_size += leaf.bytes.size();
  std::vector<Leaf> joined;
  bool last_is_small = false;
  for (Leaf& leaf : leaves) {
    if (leaf.bytes.empty()) continue;
    // bzip2's first stage makes next to nothing of it.
    const bool joins_any = planning_.effort.has_small_blocks && !joined.empty() && !joined.back().type.has(kIsPacked) &&
                           is_few_runs(leaf.bytes);
    if (joins_any && joined.back().bytes.size() < capacity_for(coded_size, original_size) / 2) {
      joined.back().bytes.append(leaf.bytes);
      continue;
    }
    const bool is_small = leaf.bytes.size() < kOwnBlockFrom;
    if (is_small && last_is_small) {
      joined.back().bytes.append(leaf.bytes);
      joined.back().type = {Kind::kCells};
    } else {
      joined.push_back(std::move(leaf));
    }
    last_is_small = is_small;
  }
  std::vector<Extents> wholes(joined.size());
  std::vector<BlockInput> inputs;
  for (size_t i = 0; i < joined.size(); ++i) {
    wholes[i] = Extents(joined[i].bytes.size());
    add_blocks(joined[i].bytes, wholes[i], joined[i].type, capacity_for(coded_size, original_size), inputs);
  }
  return code_blocks(inputs, original_size);
}

/// Nothing if the split declines, or makes more than the format allows.
std::optional<CodedMegablock> MegablockEncoder::code_split(View data, const Extents& extents,
                                                           const Recipe& recipe) const {
  if (recipe.split == nullptr) return std::nullopt;
  Bytes scratch;
  const View bytes = extents.gather(data, 0, extents.size(), scratch);
  const u32 checksum = hash32(bytes);
  std::optional<Tree> tree = grow_tree(recipe, bytes, planning_);
  scratch = {};
  if (!tree || tree->root.total_below() > std::min<u64>(stream_allowance(extents.size()), INT32_MAX) ||
      depth_of(tree->root) > kMaxSplitDepth)
    return std::nullopt;
  CodedMegablock coded = encode(std::move(tree->leaves), extents.size());
  coded.description.root = std::move(tree->root);
  coded.description.content_checksum = checksum;
  return coded;
}

CodedMegablock MegablockEncoder::encode(View data, const Extents& extents, const Recipe& recipe,
                                        const StreamType& type) const {
  std::optional<CodedMegablock> split = code_split(data, extents, recipe);
  const bool is_packed = split && recipe.split->detector.expands;
  const double sure = is_packed && planning_.effort.has_budget ? margin::kUntriedSplitOnBudget : margin::kUntriedSplit;
  const bool is_in_doubt = split && !recipe.is_from_trial() && !planning_.effort.forces_splits &&
                           !beats(split->cost(), sure, extents.size());
  if (split && !is_in_doubt) return std::move(*split);
  std::vector<BlockInput> inputs;
  add_blocks(data, extents, type, capacity_for(extents.size(), extents.size()), inputs);
  CodedMegablock plain = code_blocks(inputs, extents.size());
  return split && split->cost() < plain.cost() ? std::move(*split) : std::move(plain);
}

}  // namespace kbzip

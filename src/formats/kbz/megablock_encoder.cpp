#include "formats/kbz/megablock_encoder.hpp"

#include <algorithm>
#include "container/checksum.hpp"
#include "container/frame.hpp"
#include "formats/kbz/block_cuts.hpp"

namespace kbzip {
namespace {

// Smaller leaves share a block, since their own Huffman tables would cost more than they save.
constexpr size_t kOwnBlockFrom = 2 * kKiB;
// A split that no trial backs has won if it is below this share of its input. Otherwise the input is coded too.
constexpr double kSurelyWon = 0.8;
// A slow codec cuts a window of this size in two at least, so that two cores have work.
constexpr size_t kSharedFrom = 4'000'000;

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
  for (const Bytes& block : packed) cost += kBlockEntry + block.size();
  return cost;
}

MegablockEncoder::MegablockEncoder(const Planning& planning, size_t window_size)
    : planning_(planning), capacity_(block_capacity(planning.options)) {
  if (planning.workshop().thorough && window_size > kSharedFrom) capacity_ = std::min(capacity_, window_size / 5 * 3);
}

void MegablockEncoder::add_pieces(View data, const Extents& extents, const StreamType& type,
                                  std::vector<Piece>& pieces) const {
  size_t from = 0;
  for (const size_t length : cut_into_blocks(data, extents, capacity_, planning_.options)) {
    pieces.push_back({data, &extents, from, length, type});
    from += length;
  }
}

CodedMegablock MegablockEncoder::code_pieces(const std::vector<Piece>& pieces) const {
  CodedMegablock coded{{{}, std::vector<Block>(pieces.size())}, std::vector<Bytes>(pieces.size())};
  const std::vector<size_t> order = largest_first(pieces.size(), [&](size_t i) { return pieces[i].length; });
  planning_.executor.for_each(pieces.size(), [&](size_t turn) {
    const size_t i = order[turn];
    const Piece& piece = pieces[i];
    Bytes scratch;
    const View bytes = piece.extents->gather(piece.data, piece.from, piece.length, scratch);
    CodedBlock block = encode_block(bytes, piece.type, planning_.options);
    coded.description.blocks[i] = {block.coder, static_cast<u32>(piece.length), static_cast<u32>(block.packed.size()),
                                   hash32(block.packed), hash32(bytes)};
    coded.packed[i] = std::move(block.packed);
  });
  for (const Piece& piece : pieces) coded.description.root.size += piece.length;
  return coded;
}

CodedMegablock MegablockEncoder::encode(std::vector<Leaf> leaves) const {
  std::vector<Leaf> joined;
  bool last_is_small = false;
  for (Leaf& leaf : leaves) {
    if (leaf.bytes.empty()) continue;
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
  std::vector<Piece> pieces;
  for (size_t i = 0; i < joined.size(); ++i) {
    wholes[i] = Extents(joined[i].bytes.size());
    add_pieces(joined[i].bytes, wholes[i], joined[i].type, pieces);
  }
  return code_pieces(pieces);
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
  CodedMegablock coded = encode(std::move(tree->leaves));
  coded.description.root = std::move(tree->root);
  coded.description.content_checksum = checksum;
  return coded;
}

CodedMegablock MegablockEncoder::encode(View data, const Extents& extents, const Recipe& recipe,
                                        const StreamType& type) const {
  std::optional<CodedMegablock> split = code_split(data, extents, recipe);
  const bool is_in_doubt = split && recipe.is_untried && !planning_.options.force_splits &&
                           static_cast<double>(split->cost()) > kSurelyWon * static_cast<double>(extents.size());
  if (split && !is_in_doubt) return std::move(*split);
  std::vector<Piece> pieces;
  add_pieces(data, extents, type, pieces);
  CodedMegablock plain = code_pieces(pieces);
  return split && split->cost() < plain.cost() ? std::move(*split) : std::move(plain);
}

}  // namespace kbzip

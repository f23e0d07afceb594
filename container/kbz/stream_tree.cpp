#include "container/kbz/stream_tree.hpp"
#include <vector>

namespace kbzip {
namespace {

void undo_into(const Node& node, Streams streams, ByteWriter& out, Executor& executor = in_turn()) {
  node.split->undo(node.parameters, streams, out, executor);
  require(out.room() == 0, "a split gives less than its stated size");
}

Bytes undo_whole(const Node& node, Streams streams, Executor& executor = in_turn()) {
  Bytes bytes(node.size);
  ByteWriter out(bytes);
  undo_into(node, streams, out, executor);
  return bytes;
}

size_t intact_length(const Salvaged& stream) {
  return std::find_if(stream.lost.begin(), stream.lost.end(), [](u8 lost) { return lost != 0; }) - stream.lost.begin();
}

/// For a split that only moves bytes: flipping the lost ones shows where they end up.
Salvaged trace_losses(const Node& node, std::vector<Salvaged>& children) {
  std::vector<View> streams;
  streams.reserve(children.size());
  for (const Salvaged& child : children) streams.emplace_back(child.bytes);
  Salvaged result{undo_whole(node, streams), {}};
  for (Salvaged& child : children) {
    for (size_t i = 0; i < child.bytes.size(); ++i) child.bytes[i] ^= child.lost[i];
  }
  result.lost = undo_whole(node, streams);
  for (size_t i = 0; i < node.size; ++i) result.lost[i] ^= result.bytes[i];
  return result;
}

/// For any other: all is right until the first stream runs into its damage.
Salvaged keep_beginning(const Node& node, const std::vector<Salvaged>& children) {
  std::vector<View> streams;
  streams.reserve(children.size());
  for (const Salvaged& child : children) streams.emplace_back(child.bytes.data(), intact_length(child));
  Salvaged result{Bytes(node.size, 0), Bytes(node.size, 1)};
  ByteWriter out(result.bytes);
  survives([&] { undo_into(node, streams, out); });
  std::fill_n(result.lost.begin(), out.written(), 0);
  return result;
}

}  // namespace

View undo_splits(const Node& node, ByteReader& leaves, Bytes& storage, Executor& executor) {
  if (node.split == nullptr) return leaves.take(node.size);
  std::vector<View> streams;
  std::vector<size_t> split_ones;
  for (const Node& child : node.children) {
    if (child.split != nullptr) split_ones.push_back(streams.size());
    streams.push_back(leaves.take(child.leaf_size()));
  }
  std::vector<Bytes> held(split_ones.size());
  executor.for_each(split_ones.size(), [&](size_t i) {
    ByteReader own_leaves(streams[split_ones[i]]);
    streams[split_ones[i]] = undo_splits(node.children[split_ones[i]], own_leaves, held[i], executor);
  });
  storage = undo_whole(node, streams, executor);
  return storage;
}

Salvaged salvage_splits(const Node& node, ByteReader& leaves, ByteReader& lost) {
  if (node.split == nullptr) return {Bytes(leaves.take(node.size)), Bytes(lost.take(node.size))};
  std::vector<Salvaged> children;
  children.reserve(node.children.size());
  for (const Node& child : node.children) children.push_back(salvage_splits(child, leaves, lost));
  const Split& split = *node.split;
  const bool map_is_whole =
      !StreamType{split.makes[0]}.has(kSteersOthers) || intact_length(children[0]) == children[0].bytes.size();
  Salvaged result;
  if (split.only_moves != nullptr && split.only_moves(node.parameters) && map_is_whole &&
      survives([&] { result = trace_losses(node, children); })) {
    return result;
  }
  return keep_beginning(node, children);
}

}  // namespace kbzip

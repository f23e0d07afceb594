#include "formats/kbz/stream_tree.hpp"

namespace kbzip {
namespace {

void undo_into(const Node& node, Streams streams, ByteWriter& out) {
  node.split->undo(node.parameters, streams, out);
  require(out.room() == 0, "a split gives less than its stated size");
}

Bytes undo_whole(const Node& node, Streams streams) {
  Bytes bytes(node.size);
  ByteWriter out(bytes);
  undo_into(node, streams, out);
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

View undo_splits(const Node& node, ByteReader& leaves, Bytes& storage) {
  if (node.split == nullptr) return leaves.take(node.size);
  std::vector<Bytes> held(node.children.size());
  std::vector<View> streams(node.children.size());
  for (size_t i = 0; i < streams.size(); ++i) streams[i] = undo_splits(node.children[i], leaves, held[i]);
  return storage = undo_whole(node, streams);
}

Salvaged salvage_splits(const Node& node, ByteReader& leaves, ByteReader& lost) {
  if (node.split == nullptr) return {Bytes(leaves.take(node.size)), Bytes(lost.take(node.size))};
  std::vector<Salvaged> children;
  children.reserve(node.children.size());
  for (const Node& child : node.children) children.push_back(salvage_splits(child, leaves, lost));
  const Split& split = *node.split;
  const bool map_is_whole = !split.has_map || intact_length(children[0]) == children[0].bytes.size();
  Salvaged result;
  if (split.only_moves != nullptr && split.only_moves(node.parameters) && map_is_whole &&
      survives([&] { result = trace_losses(node, children); })) {
    return result;
  }
  return keep_beginning(node, children);
}

}  // namespace kbzip

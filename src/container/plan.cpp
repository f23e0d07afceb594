#include "container/plan.hpp"

#include "split/registry.hpp"

namespace kbzip {
namespace {

void write_node(Bytes& out, const Node& node) {
  put_varint(out, node.size);
  out.push_back(static_cast<u8>(node.split == nullptr ? SplitId::kNone : node.split->id));
  if (node.split == nullptr) return;
  put_varint(out, node.parameters.size());
  out.append(node.parameters);
  put_varint(out, node.children.size());
  for (const Node& child : node.children) write_node(out, child);
}

class PlanReader {
 public:
  PlanReader(View bytes, size_t window_size, u64 payload_size)
      : in_(bytes), window_size_(window_size), payload_left_(payload_size) {}

  Plan read() {
    Plan plan;
    plan.megablocks.resize(in_.varint(std::min(kMaxMegablocks, in_.rest().size())));
    std::vector<size_t> spans(plan.megablocks.size());
    for (size_t left = window_size_; left > 0;) {
      const Segment segment{static_cast<u32>(in_.varint(kMaxMegablocks)), static_cast<u32>(in_.varint(left))};
      require(segment.megablock < spans.size() && segment.length != 0, "a segment is empty or has no megablock");
      plan.segments.push_back(segment);
      spans[segment.megablock] += segment.length;
      left -= segment.length;
    }
    plan.repeat_map = read_megablock(window_size_);
    require(plan.repeat_map.root.split == nullptr, "the repeat map is split");
    for (size_t i = 0; i < spans.size(); ++i) plan.megablocks[i] = read_megablock(spans[i]);
    in_.expect_end();
    require(payload_left_ == 0, "the blocks do not fill the payload");
    return plan;
  }

 private:
  Node read_node(u64 largest, unsigned depth) {
    require(++nodes_ <= kMaxNodes, "a plan has too many streams");
    Node node;
    node.size = in_.varint(largest);
    allowance_ = depth == 0 ? stream_allowance(node.size) : allowance_ - node.size;
    const u8 id = in_.byte();
    if (static_cast<SplitId>(id) == SplitId::kNone) return node;
    node.split = find_split(static_cast<SplitId>(id));
    if (node.split == nullptr) fail_newer("split", id);
    require(depth < kMaxSplitDepth, "splits are nested too deeply");
    node.parameters = Bytes(in_.take(in_.varint()));
    const size_t streams = in_.varint(kMaxStreams);
    require(streams != 0, "a split has no streams");
    while (node.children.size() < streams)
      node.children.push_back(read_node(std::min<u64>(allowance_, INT32_MAX), depth + 1));
    return node;
  }

  Megablock read_megablock(size_t largest) {
    Megablock megablock{read_node(largest, 0), {}};
    for (size_t left = megablock.root.leaf_size(); left > 0;) {
      Block& block = megablock.blocks.emplace_back();
      block.coder = static_cast<CoderId>(in_.byte());
      if (find_coder(block.coder) == nullptr) fail_newer("codec", static_cast<u8>(block.coder));
      block.size = in_.varint(std::min(left, kMaxCodedBlock));
      block.packed_size = in_.varint(std::min<u64>(block.size, payload_left_));
      block.checksum = in_.fixed<u32>();
      require(block.packed_size != 0, "a block is empty");
      left -= block.size;
      payload_left_ -= block.packed_size;
    }
    return megablock;
  }

  ByteReader in_;
  size_t window_size_;
  u64 payload_left_;
  u64 allowance_ = 0;
  size_t nodes_ = 0;
};

}  // namespace

size_t Node::leaf_size() const {
  size_t total = split == nullptr ? size : 0;
  for (const Node& child : children) total += child.leaf_size();
  return total;
}

size_t Node::total_below() const {
  size_t total = 0;
  for (const Node& child : children) total += child.size + child.total_below();
  return total;
}

std::vector<const Megablock*> Plan::in_payload_order() const {
  std::vector<const Megablock*> all{&repeat_map};
  for (const Megablock& megablock : megablocks) all.push_back(&megablock);
  return all;
}

Bytes write_plan(const Plan& plan) {
  Bytes out;
  put_varint(out, plan.megablocks.size());
  for (const Segment& segment : plan.segments) {
    put_varint(out, segment.megablock);
    put_varint(out, segment.length);
  }
  for (const Megablock* megablock : plan.in_payload_order()) {
    write_node(out, megablock->root);
    for (const Block& block : megablock->blocks) {
      out.push_back(static_cast<u8>(block.coder));
      put_varint(out, block.size);
      put_varint(out, block.packed_size);
      put_fixed(out, block.checksum);
    }
  }
  return out;
}

Plan read_plan(View bytes, size_t window_size, u64 payload_size) {
  return PlanReader(bytes, window_size, payload_size).read();
}

}  // namespace kbzip

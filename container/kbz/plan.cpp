#include "container/kbz/plan.hpp"

#include <algorithm>
#include "model/split/registry.hpp"

namespace kbzip {
namespace {

// A plan of version 1 starts with its number of megablocks, which is never this.
constexpr u8 kVersion2Marker = 0;
// This stands before a history, where the number of megablocks would otherwise be.
constexpr u8 kHistoryMarker = 0;
constexpr u64 kLargestBase = u64{1} << 56U;
constexpr size_t kLongestName = 255;

u64 largest_expansion(size_t window_size) {
  return stream_allowance(2 * window_size) + kMaxMegablocks * stream_allowance(0);
}

void write_node(Bytes& out, const Node& node) {
  put_varint(out, node.size);
  out.push_back(node.split == nullptr ? 0 : node.split->id);
  if (node.split == nullptr) return;
  put_varint(out, node.parameters.size());
  out.append(node.parameters);
  put_varint(out, node.children.size());
  for (const Node& child : node.children) write_node(out, child);
}

void write_history(Bytes& out, const PlanHistory& history) {
  out.push_back(kHistoryMarker);
  put_varint(out, history.bases.size());
  for (const BaseReference& base : history.bases) {
    put_varint(out, base.name.size());
    out.append(as_view(base.name));
    put_varint(out, base.size);
    put_fixed(out, base.hash);
    put_fixed(out, base.fingerprint);
  }
  put_varint(out, history.far_size);
  put_varint(out, history.depth);
  put_varint(out, history.sources.size());
  u64 before = 0;
  for (const u64 source : history.sources) put_varint(out, source - std::exchange(before, source));
}

PlanHistory read_history(ByteReader& in, size_t window_size) {
  PlanHistory history;
  for (size_t left = in.varint(kMaxBases); left > 0; --left) {
    const std::string name(as_text(in.take(in.varint(kLongestName))));
    require(!name.empty() && name != "." && name != ".." &&
                name.find_first_of(std::string_view("/\0", 2)) == std::string::npos,
            "a base has an impossible name");
    history.bases.push_back({name, in.varint(kLargestBase), in.fixed<u64>(), in.fixed<u64>()});
  }
  history.far_size = in.varint(window_size);
  history.depth = in.varint(kMaxHistoryDepth);
  history.sources.resize(in.varint(in.rest().size()));
  u64 before = 0;
  for (u64& source : history.sources) {
    before += in.varint(kLargestBase);
    source = before;
  }
  return history;
}

class PlanReader {
 public:
  PlanReader(View bytes, size_t window_size, u64 payload_size)
      : in_(bytes), window_size_(window_size), payload_left_(payload_size) {}

  Plan read() {
    Plan plan;
    is_version1_ = in_.at_end() || in_.rest()[0] != kVersion2Marker;
    plan.version = is_version1_ ? 1 : 2;
    if (!is_version1_) {
      in_.byte();
      plan.expansion = in_.varint(largest_expansion(window_size_));
      if (starts_with(in_.rest(), std::array{kHistoryMarker})) {
        in_.byte();
        plan.history = read_history(in_, window_size_);
      }
    }
    plan.megablocks.resize(in_.varint(std::min(kMaxMegablocks, in_.rest().size())));
    plan.segments = read_segments(in_, window_size_, plan.megablocks.size());
    std::vector<size_t> spans(plan.megablocks.size());
    for (const Segment& segment : plan.segments) spans[segment.megablock] += segment.length;

    plan.repeat_map = read_megablock(window_size_);
    require(plan.repeat_map.root.split == nullptr, "the repeat map is split");
    require(plan.history.far_size == 0 || plan.repeat_map.root.size != 0, "the far repeats have no map");
    if (!is_version1_) plan.header_list = read_megablock(window_size_ + window_size_ / 2);
    if (plan.header_list.root.size != 0) plan.headers_size = in_.varint(window_size_);
    for (size_t i = 0; i < spans.size(); ++i) plan.megablocks[i] = read_megablock(spans[i]);
    require(is_version1_ || expansion_ == plan.expansion, "a window does not expand to what it declares");
    in_.expect_end();
    require(payload_left_ == 0, "the blocks do not fill the payload");
    return plan;
  }

 private:
  Node read_node(u64 largest, unsigned depth) {
    require(++nodes_ <= kMaxNodes, "a plan has too many streams");
    Node node;
    node.size = in_.varint(largest);
    if (depth == 0) {
      allowance_ = is_version1_ ? version1::stream_allowance(node.size) : stream_allowance(node.size);
    } else {
      allowance_ -= node.size;
      expansion_ += node.size;
    }
    const u8 id = in_.byte();
    if (id == 0) return node;
    node.split = find_split(id);
    if (node.split == nullptr) fail_newer("split", id);
    require(depth < (is_version1_ ? version1::kMaxSplitDepth : kMaxSplitDepth), "splits are nested too deeply");
    node.parameters = Bytes(in_.take(in_.varint()));
    const size_t streams = in_.varint(is_version1_ ? version1::kMaxStreams : kMaxStreams);
    require(streams != 0, "a split has no streams");
    while (node.children.size() < streams)
      node.children.push_back(read_node(std::min<u64>(allowance_, INT32_MAX), depth + 1));
    return node;
  }

  Megablock read_megablock(size_t largest) {
    Megablock megablock{read_node(largest, 0), {}};
    const bool is_split = megablock.root.split != nullptr;
    if (!is_version1_ && is_split) megablock.content_checksum = in_.fixed<u32>();
    for (size_t left = megablock.root.leaf_size(); left > 0;) {
      Block& block = megablock.blocks.emplace_back();
      block.coder = static_cast<CoderId>(in_.byte());
      if (find_coder(block.coder) == nullptr) fail_newer("codec", static_cast<u8>(block.coder));
      block.size = in_.varint(std::min(left, kMaxCodedBlock));
      block.packed_size = in_.varint(std::min<u64>(block.size, payload_left_));
      block.checksum = in_.fixed<u32>();
      if (!is_version1_ && !is_split) block.content_checksum = in_.fixed<u32>();
      require(block.packed_size != 0, "a block is empty");
      left -= block.size;
      payload_left_ -= block.packed_size;
    }
    return megablock;
  }

  ByteReader in_;
  size_t window_size_;
  u64 payload_left_;
  bool is_version1_ = false;
  u64 expansion_ = 0;
  u64 allowance_ = 0;
  size_t nodes_ = 0;
};

}  // namespace

Bytes write_plan(const Plan& plan) {
  u64 expansion = 0;
  for (const Megablock* megablock : plan.in_payload_order()) expansion += megablock->root.total_below();
  Bytes out(1, kVersion2Marker);
  put_varint(out, expansion);
  if (!plan.history.is_empty()) write_history(out, plan.history);
  put_varint(out, plan.megablocks.size());
  write_segments(out, plan.segments);
  for (const Megablock* megablock : plan.in_payload_order()) {
    const bool is_split = megablock->root.split != nullptr;
    write_node(out, megablock->root);
    if (is_split) put_fixed(out, megablock->content_checksum);
    for (const Block& block : megablock->blocks) {
      out.push_back(static_cast<u8>(block.coder));
      put_varint(out, block.size);
      put_varint(out, block.packed_size);
      put_fixed(out, block.checksum);
      if (!is_split) put_fixed(out, block.content_checksum);
    }
    if (megablock == &plan.header_list && megablock->root.size != 0) put_varint(out, plan.headers_size);
  }
  return out;
}

Plan read_plan(View bytes, size_t window_size, u64 payload_size) {
  return PlanReader(bytes, window_size, payload_size).read();
}

u64 declared_expansion(View start_of_plan, size_t window_size) {
  ByteReader in(start_of_plan);
  return in.byte() == kVersion2Marker ? in.varint(largest_expansion(window_size))
                                      : version1::stream_allowance(window_size);
}

}  // namespace kbzip

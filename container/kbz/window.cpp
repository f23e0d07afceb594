#include "container/kbz/window.hpp"

#include <algorithm>
#include <string_view>
#include <vector>

#include "container/kbz/ecc.hpp"

namespace kbzip {
namespace {

// Two bytes can make a node, in a growing vector.
constexpr u64 kMemoryPerPlanByte = sizeof(Node);
constexpr u64 kUsualPlan = 32 * kKiB;

// A window with less payload is too small for a mirror.
constexpr u64 kMirroredFrom = 64 * kKiB;
// A mirror may cost one part in so many of the payload. Where it would cost more, the ECC gets that share instead.
constexpr u64 kMirrorShare = 512;
// Beside a mirror, the ECC aims at one part in so many, and no ECC may cost more than the second.
constexpr u64 kUsualEccShare = 2048;
constexpr u64 kLargestEccShare = 128;

Bytes frame_of_kind(FrameKind kind, FrameHeader header, View body) {
  header.kind = kind;
  if (is_skippable(kind)) header.payload_size = 0;
  return write_frame(header, body);
}

/// Whether one damaged bit could cost more than the block or the split megablock that it lies in.
bool lets_damage_spread(const Plan& plan, bool has_mirror) {
  if (plan.repeat_map.root.size != 0 || plan.header_list.root.size != 0) return true;
  const Megablock& first = plan.megablocks.front();
  const bool is_one_unit = plan.megablocks.size() == 1 && (first.root.split != nullptr || first.blocks.size() == 1);
  return !has_mirror && !is_one_unit;
}

/// Empty if it is not worth its size.
Bytes make_ecc_frame(const FrameHeader& header, const Plan& plan, const Framing& framing,
                     std::span<const View> blocks) {
  const bool has_mirror = !framing.after.empty();
  if (!lets_damage_spread(plan, has_mirror)) return {};
  const u64 covered_size = framing.before.size() + header.payload_size;
  const u64 budget = covered_size / (has_mirror ? kUsualEccShare : kMirrorShare);
  StripeSums sums(std::clamp<u64>(budget / kStoredStripeSize, kFewestStripes, kMostUsefulStripes));
  sums.add(framing.before);
  for (const View block : blocks) sums.add(block);
  const Bytes body = write_ecc({covered_size, framing.after.size(), sums.finish()});
  Bytes frame = frame_of_kind(FrameKind::kEcc, header, body);
  return frame.size() <= covered_size / kLargestEccShare ? std::move(frame) : Bytes();
}

void add_once(std::vector<std::string>& list, std::string_view item) {
  if (!item.empty() && std::find(list.begin(), list.end(), item) == list.end()) list.emplace_back(item);
}

void list_splits(const Node& node, MegablockInfo& info) {
  if (node.split == nullptr) return;
  add_once(info.splits, node.split->name);
  // Parameters are checked only when they are used, and damaged ones explain nothing.
  if (node.split->explain != nullptr) survives([&] { add_once(info.contents, node.split->explain(node.parameters)); });
  for (const Node& child : node.children) list_splits(child, info);
}

MegablockInfo describe(const Megablock& megablock, u64& position) {
  MegablockInfo info;
  info.size = megablock.root.size;
  list_splits(megablock.root, info);
  for (const Block& block : megablock.blocks) {
    info.blocks.push_back({std::string(find_coder(block.coder)->name), block.size, {position, block.packed_size}});
    info.packed_size += block.packed_size;
    position += block.packed_size;
  }
  return info;
}

}  // namespace

std::string StoredWindow::place() const {
  return "in the window at byte " + std::to_string(archive_position) + " (original bytes " +
         std::to_string(original_offset) + " to " + std::to_string(original_offset + header.size - 1) + ")";
}

u64 plan_memory(u64 size) { return kMemoryPerPlanByte * (size - std::min(size, kUsualPlan)); }

StoredWindow read_window_frame(Input& in, u64 memory) {
  StoredWindow window;
  window.archive_position = in.position();
  at_place("at byte " + std::to_string(in.position()), [&] {
    const Frame frame = read_frame(in, kUsualPlan + memory / kMemoryPerPlanByte);
    require(frame.header.kind != FrameKind::kEnd, "a window is missing");
    window.header = frame.header;
    if (frame.body.size() == frame.header.body_size) {
      window.plan = read_plan(frame.body, frame.header.size, frame.header.payload_size);
    } else {
      window.plan.expansion = declared_expansion(frame.body, frame.header.size);
    }
  });
  window.original_offset = window.header.offset;
  window.payload_position = in.position();
  return window;
}

StoredWindow read_window_frame(Input& in, const WindowPlace& place, u64 memory) {
  in.seek(place.archive_position);
  StoredWindow window = read_window_frame(in, memory);
  window.original_offset = place.original_offset;
  at_place(window.place(), [&] {
    require(window.header.kind == FrameKind::kWindow && window.header.offset == place.stored_offset &&
                window.header.size == place.size,
            "it is not the window that the index lists");
  });
  return window;
}

void pass_trailing_frames(Input& in, FrameHeader header, ParityInfo& parity) {
  header.kind = FrameKind::kMirror;
  if (next_frame_is(in, FrameKind::kMirror))
    require(read_frame(in, 0).header == header, "a mirror frame belongs to another window");
  pass_skippable_frames(in, parity);
}

std::vector<View> cut_payload(const Plan& plan, View payload) {
  std::vector<View> packed;
  size_t offset = 0;
  for (const Megablock* megablock : plan.in_payload_order()) {
    for (const Block& block : megablock->blocks) {
      packed.push_back(slice(payload, offset, block.packed_size));
      offset += block.packed_size;
    }
  }
  return packed;
}

Framing frame_window(const FrameHeader& header, const Plan& plan, std::span<const View> blocks) {
  const Bytes body = write_plan(plan);
  Framing framing{write_frame(header, body), {}};
  if (header.payload_size >= kMirroredFrom && header.payload_size / kMirrorShare >= framing.before.size())
    framing.after = frame_of_kind(FrameKind::kMirror, header, body);
  framing.after.append(make_ecc_frame(header, plan, framing, blocks));
  return framing;
}

u64 stored_size(const FrameHeader& header, const Plan& plan) {
  // The payload's bytes change no size.
  const Framing framing = frame_window(header, plan, {});
  return framing.before.size() + header.payload_size + framing.after.size();
}

WindowInfo describe(const StoredWindow& window, u64 packed_size) {
  WindowInfo info;
  info.original = {window.original_offset, window.header.size};
  info.packed = {window.archive_position, packed_size};
  u64 position = window.payload_position;
  info.repeat_map_size = describe(window.plan.repeat_map, position).packed_size;
  MegablockInfo member_headers = describe(window.plan.header_list, position);
  member_headers.size = window.plan.headers_size;
  info.far_size = window.plan.history.far_size;
  info.repeated_size = window.header.size;
  for (const Megablock& megablock : window.plan.megablocks) {
    info.megablocks.push_back(describe(megablock, position));
    info.repeated_size -= megablock.root.size;
  }
  info.repeated_size -= std::min(info.repeated_size, member_headers.size);
  if (member_headers.size != 0) info.megablocks.push_back(std::move(member_headers));
  u64 offset = window.original_offset;
  for (const Segment& segment : window.plan.segments) {
    info.megablocks[segment.megablock].ranges.push_back({offset, segment.length});
    offset += segment.length;
  }
  return info;
}

}  // namespace kbzip

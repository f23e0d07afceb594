#include "container/kbz/window_encoder.hpp"

#include <algorithm>
#include <mutex>

#include "container/kbz/checksum.hpp"
#include "container/kbz/window_decoder.hpp"
#include "model/codec/incompressible.hpp"
#include "model/planner/planner.hpp"
#include "pipeline/session.hpp"

namespace kbzip {
namespace {

/// Passes on how far a window has come. Blocks that are coded again, for a rival, add nothing.
class Tally {
 public:
  Tally(size_t size, const std::function<void(i64, i64)>& count) : left_(size), count_(count) {}

  void add(size_t input, size_t output) {
    const std::lock_guard lock(mutex_);
    if (left_ == 0 || !count_) return;
    input = std::min(input, left_);
    left_ -= input;
    output_ += output;
    count_(static_cast<i64>(input), static_cast<i64>(output));
  }

  void finish(u64 packed_size) const {
    if (count_) count_(static_cast<i64>(left_), static_cast<i64>(packed_size - output_));
  }

 private:
  std::mutex mutex_;
  size_t left_;
  u64 output_ = 0;
  const std::function<void(i64, i64)>& count_;
};

CodedMegablock code_repeat_map(const Repeats& repeats, const MegablockEncoder& encoder) {
  if (repeats.empty()) return {};
  std::vector<Leaf> leaves;
  for (Bytes& part : write_repeats(repeats)) leaves.push_back({std::move(part), {Kind::kMap}});
  return encoder.encode(std::move(leaves));
}

CodedMegablock code_header_list(const Draft& draft, const MegablockEncoder& encoder) {
  const Bytes list = write_member_headers(draft.layout.member_headers);
  return encoder.encode(list, Extents(list.size()), draft.header_recipe, {Kind::kMap});
}

size_t count_nodes(const Node& node) {
  size_t count = 1;
  for (const Node& child : node.children) count += count_nodes(child);
  return count;
}

bool is_within_the_format(const StoredWindow& window, size_t plan_size) {
  size_t nodes = 0;
  for (const Megablock* megablock : window.plan.in_payload_order()) nodes += count_nodes(megablock->root);
  return plan_size <= kMaxPlanSize && nodes <= kMaxNodes && window.plan.megablocks.size() <= kMaxMegablocks &&
         window.header.payload_size <= largest_payload(window.header.size);
}

std::vector<View> views_of(std::span<const PackedBlock> blocks) {
  std::vector<View> views;
  views.reserve(blocks.size());
  for (const PackedBlock& block : blocks) views.push_back(block.bytes());
  return views;
}

EncodedWindow encode_draft(View data, const Draft& draft, const FrameHeader& header, const Planning& planning,
                           Tally& tally) {
  const Layout& layout = draft.layout;
  const std::vector<Extents> extents =
      extents_of_megablocks(layout.segments, draft.recipes.size(), holes_of(layout.repeats, layout.member_headers));
  // A split comes before its blocks, so split megablocks go first, and the blocks of the others fill the gaps.
  const std::vector<size_t> order = largest_first(extents.size(), [&](size_t i) {
    return extents[i].size() + (draft.recipes[i].split != nullptr ? data.size() : 0);
  });
  // Repeats and member headers count as done in step with the rest.
  size_t to_code = 1;
  for (const Extents& sequence : extents) to_code += sequence.size();
  const MegablockEncoder encoder(planning, data, [&](size_t share, size_t packed_size) {
    tally.add(share * data.size() / to_code, packed_size);
    planning.executor.announce();
  });
  CodedMegablock repeat_map;
  CodedMegablock header_list;
  std::vector<CodedMegablock> coded(extents.size());
  planning.executor.for_each(coded.size() + 2, [&](size_t turn) {
    if (turn == 0) header_list = code_header_list(draft, encoder);
    if (turn == 1) repeat_map = code_repeat_map(layout.repeats, encoder);
    if (turn < 2) return;
    const size_t i = order[turn - 2];
    coded[i] = encoder.encode(data, extents[i], draft.recipes[i], draft.types[i]);
  });

  EncodedWindow window;
  StoredWindow& stored = window.stored;
  stored.header = header;
  stored.original_offset = header.offset;
  const auto take = [&](CodedMegablock& megablock) {
    for (PackedBlock& packed : megablock.packed) {
      stored.header.payload_size += packed.bytes().size();
      window.blocks.push_back(std::move(packed));
    }
    return std::move(megablock.description);
  };
  stored.plan.segments = layout.segments;
  stored.plan.repeat_map = take(repeat_map);
  stored.plan.header_list = take(header_list);
  stored.plan.headers_size = covered_size(layout.member_headers);
  for (CodedMegablock& megablock : coded) stored.plan.megablocks.push_back(take(megablock));
  const Bytes plan = write_plan(stored.plan);
  if (!is_within_the_format(stored, plan.size()))
    return encode_draft(data, Draft::identity(data.size()), header, planning, tally);
  window.framing = frame_window(stored, plan, views_of(window.blocks));
  stored.payload_position = window.framing.before.size();
  return window;
}

/// Decodes the frame as a reader would, but compares where a reader would store.
void require_round_trip(const EncodedWindow& encoded, View window, const Options& options, Executor& executor) {
  MemorySource frame(encoded.framing.before);
  Input in(frame);
  const StoredWindow stored = read_window_frame(in);
  const std::vector<View> packed = views_of(encoded.blocks);
  const WindowDecoder decoder(stored, packed, options.engine, executor);
  const auto compare = [&](size_t offset, View bytes) {
    require(same_bytes(window.subspan(offset, bytes.size()), bytes), "the bytes differ");
  };
  decoder.decode({.place = compare});
  for (const Repeat& repeat : decoder.repeats())
    compare(repeat.position, window.subspan(repeat.position - repeat.distance, repeat.length));
  require(hash64(window) == stored.header.hash, "the checksum differs");
}

}  // namespace

void EncodedWindow::emit(const std::function<void(View)>& write) const {
  constexpr size_t kWorthAWrite = 64 * kKiB;
  Bytes small(View(framing.before));
  for (const PackedBlock& packed : blocks) {
    const View block = packed.bytes();
    if (block.size() < kWorthAWrite) small.append(block);
    if (std::max(block.size(), small.size()) < kWorthAWrite) continue;
    write(small);
    small.clear();
    if (block.size() >= kWorthAWrite) write(block);
  }
  small.append(framing.after);
  write(small);
}

EncodedWindow encode_window(View window, u64 offset, const Options& options, const EncoderMemory& memory,
                            Executor& executor, const std::function<void(i64, i64)>& count) {
  FrameHeader header{.offset = offset, .size = window.size()};
  std::atomic<u64> closed_streams = 0;
  const auto on_expansion = [&](SplitMemory needed) { memory.require_room_for(needed); };
  Planning planning{options, executor, 0, on_expansion, window.size(), &closed_streams};
  if (planning.has_budget()) planning.packed_size = packed_bytes_in(window);
  Draft draft;
  executor.for_each(2, [&](size_t task) {
    if (task == 0) draft = plan_window(window, planning);
    if (task == 1) header.hash = hash64(window);
  });
  // Twice the most that storing packed blocks can cost.
  constexpr size_t kSpareShare = 12;
  planning.has_size_to_spare = planning.has_budget() && draft.expected_saving > planning.packed_size / kSpareShare;
  Tally tally(window.size(), count);
  EncodedWindow encoded = encode_draft(window, draft, header, planning, tally);
  const u64 closed_in_first_draft = closed_streams;
  for (const Draft& other : rivals_of(draft, encoded.packed_size(), window, planning)) {
    EncodedWindow rival = encode_draft(window, other, header, planning, tally);
    if (rival.packed_size() <= encoded.packed_size()) encoded = std::move(rival);
  }
  encoded.closed_streams = closed_in_first_draft;
  tally.finish(encoded.packed_size());
  if (options.verify) verify([&] { require_round_trip(encoded, window, options, executor); });
  return encoded;
}

}  // namespace kbzip

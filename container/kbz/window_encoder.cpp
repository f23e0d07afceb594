#include "container/kbz/window_encoder.hpp"

#include <algorithm>
#include <mutex>

#include "base/checksum.hpp"
#include "container/kbz/window_decoder.hpp"
#include "container/kbz/window_restorer.hpp"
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

size_t count_nodes(const Node& node) {
  size_t count = 1;
  for (const Node& child : node.children) count += count_nodes(child);
  return count;
}

u64 payload_size_of(const CodedWindow& coded) {
  u64 size = 0;
  for (const PackedBlock& block : coded.blocks) size += block.bytes().size();
  return size;
}

bool is_within_the_format(const CodedWindow& coded, size_t window_size) {
  constexpr size_t kRoomForHistory = 16 * kKiB;
  size_t nodes = 0;
  for (const Megablock* megablock : coded.plan.in_payload_order()) nodes += count_nodes(megablock->root);
  return write_plan(coded.plan).size() <= kMaxPlanSize - kRoomForHistory && nodes <= kMaxNodes &&
         coded.plan.megablocks.size() <= kMaxMegablocks && payload_size_of(coded) <= largest_payload(window_size);
}

std::vector<View> views_of(std::span<const PackedBlock> blocks) {
  std::vector<View> views;
  views.reserve(blocks.size());
  for (const PackedBlock& block : blocks) views.push_back(block.bytes());
  return views;
}

/// A part of the window at a time, so that it is not held twice.
void require_far_copies(Copies copies, View window, u64 offset, FarSearch& search, Executor& executor) {
  constexpr size_t kStep = 8 * kMiB;
  Bytes fetched(std::min(kStep, window.size()));
  for (auto next = copies.begin(); next != copies.end();) {
    const size_t start = next->to;
    Copies step;
    while (next != copies.end() && next->to < start + kStep) {
      const size_t length = std::min(next->length, start + kStep - next->to);
      step.push_back({next->from, length, next->to - start});
      *next = {next->from + length, next->length - length, next->to + length};
      if (next->length == 0) ++next;
    }
    search.read(offset, step, fetched, executor);
    for (const Lookup::Copy copy : step)
      require(same_bytes(View(fetched).subspan(copy.to, copy.length), window.subspan(start + copy.to, copy.length)),
              "a far repeat differs");
  }
}

/// Decodes the frame as a reader would, but compares where a reader would store.
void require_round_trip(const EncodedWindow& encoded, View window, const Options& options, FarSearch* search,
                        Executor& executor) {
  MemorySource frame(encoded.framing.before);
  Input in(frame);
  const StoredWindow stored = read_window_frame(in);
  const std::vector<View> packed = views_of(encoded.blocks);
  const WindowDecoder decoder(stored, packed, options.engine, executor);
  const auto compare = [&](size_t offset, View bytes) {
    require(same_bytes(window.subspan(offset, bytes.size()), bytes), "the bytes differ");
  };
  decoder.decode({.place = compare});
  for (const Repeat& repeat : decoder.repeats()) {
    if (!repeat.is_far()) compare(repeat.position, window.subspan(repeat.position - repeat.distance, repeat.length));
  }
  if (search != nullptr)
    require_far_copies(far_copies_of(decoder.repeat_map()), window, stored.header.offset, *search, executor);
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
                            Executor& executor, const std::function<void(i64, i64)>& count,
                            const WindowHistory& history) {
  const auto header_for = [&, hash = hash64(window)](const CodedWindow& coded) {
    return FrameHeader{.offset = offset, .size = window.size(), .payload_size = payload_size_of(coded), .hash = hash};
  };
  Tally tally(window.size(), count);
  const WindowStore store{
      .fits = [&](const CodedWindow& coded) { return is_within_the_format(coded, window.size()); },
      .stored_size = [&](const CodedWindow& coded) { return stored_size(header_for(coded), coded.plan); },
      .on_memory = [&](SplitMemory needed) { memory.require_room_for(needed); },
      .on_block = [&](size_t input, size_t output) { tally.add(input, output); }};
  FarSearch* const search = history.search;
  const RepeatMap far = search == nullptr ? RepeatMap() : search->find(window, offset, history.leads, executor);
  CodedWindow coded = code_window(window, far, history.carried, options, store, executor);
  if (search != nullptr) coded.plan.history = search->describe(coded.repeats, history.leads);
  EncodedWindow encoded{
      .stored = {.header = header_for(coded), .plan = std::move(coded.plan), .original_offset = offset},
      .framing = {},
      .blocks = std::move(coded.blocks),
      .closed_streams = coded.closed_streams};
  encoded.framing = frame_window(encoded.stored.header, encoded.stored.plan, views_of(encoded.blocks));
  encoded.stored.payload_position = encoded.framing.before.size();
  tally.finish(encoded.packed_size());
  if (options.verify) verify([&] { require_round_trip(encoded, window, options, search, executor); });
  return encoded;
}

}  // namespace kbzip

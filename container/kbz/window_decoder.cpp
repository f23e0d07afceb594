#include "container/kbz/window_decoder.hpp"

#include <atomic>
#include <numeric>

#include <algorithm>
#include <array>
#include "base/checksum.hpp"
#include "container/kbz/stream_tree.hpp"

namespace kbzip {
namespace {

// A repeat takes at least 3 bytes of its map, and makes a Repeat and an extent in a growing vector.
constexpr u64 kBytesPerMapByte = 13;
// A far one also has a shift, and is a copy in three growing lists while it is traced.
constexpr u64 kFarBytesPerMapByte = 48;

/// As if all splits of the tree were undone at once.
u64 undo_memory(const Node& node) {
  u64 memory = node.split != nullptr && node.split->undo_memory != nullptr
                   ? node.split->undo_memory(node.parameters, node.size)
                   : 0;
  for (const Node& child : node.children) memory += undo_memory(child);
  return memory;
}

std::vector<size_t> starts_of(std::span<const Block> blocks) {
  std::vector<size_t> starts{0};
  for (const Block& block : blocks) starts.push_back(starts.back() + block.size);
  return starts;
}

}  // namespace

WindowDecoder::WindowDecoder(const StoredWindow& window, Fetch fetch, Engine engine, Executor& executor)
    : plan_(window.plan),
      size_(window.header.size),
      offset_(window.header.offset),
      fetch_(std::move(fetch)),
      engine_(engine),
      executor_(executor) {
  executor_.for_each(2, [&](size_t list) { list == 0 ? open_repeats() : open_member_headers(); });
  list_units();
}

WindowDecoder::WindowDecoder(HeadersFirst /*tag*/, const StoredWindow& window, Fetch fetch, Engine engine,
                             Executor& executor)
    : plan_(window.plan),
      size_(window.header.size),
      offset_(window.header.offset),
      fetch_(std::move(fetch)),
      engine_(engine),
      executor_(executor) {
  open_member_headers();
}

void WindowDecoder::open_rest() {
  open_repeats();
  list_units();
}

void WindowDecoder::open_repeats() {
  if (plan_.repeat_map.root.size == 0) return;
  map_ = read_repeat_map(decode_whole(plan_.repeat_map, 0, OnDamage::kThrow, executor_).bytes, size_,
                         plan_.history.far_size, plan_.history.bases_size() + offset_);
}

void WindowDecoder::open_member_headers() {
  header_list_ = decode_whole(plan_.header_list, plan_.repeat_map.blocks.size(), OnDamage::kThrow, executor_).bytes;
  member_headers_ = read_member_headers(header_list_, size_);
  require(covered_size(member_headers_) == plan_.headers_size, "the member headers are not of their stated size");
}

void WindowDecoder::list_units() {
  extents_ = extents_of_megablocks(plan_.segments, plan_.megablocks.size(), holes_of(map_.repeats, member_headers_));
  first_blocks_.clear();
  units_.clear();
  segment_ends_.clear();
  for (const Segment& segment : plan_.segments)
    segment_ends_.push_back((segment_ends_.empty() ? 0 : segment_ends_.back()) + segment.length);
  size_t number = plan_.repeat_map.blocks.size() + plan_.header_list.blocks.size();
  for (size_t i = 0; i < extents_.size(); ++i) {
    const Megablock& megablock = plan_.megablocks[i];
    require(extents_[i].size() == megablock.root.size, "a megablock does not fit its segments");
    first_blocks_.push_back(number);
    number += megablock.blocks.size();
    if (megablock.root.split != nullptr) {
      units_.push_back({i, 0, 0, megablock.root.size});
      continue;
    }
    const std::vector<size_t> starts = starts_of(megablock.blocks);
    for (size_t block = 0; block < megablock.blocks.size(); ++block)
      units_.push_back({i, block, starts[block], megablock.blocks[block].size});
  }
}

/// `number` is that of the megablock's first block.
WindowDecoder::Decoded WindowDecoder::decode_blocks(const Megablock& megablock, size_t first, size_t count,
                                                    size_t number, OnDamage on_damage, Executor& executor) const {
  const std::span<const Block> blocks = std::span(megablock.blocks).subspan(first, count);
  const std::vector<size_t> starts = starts_of(blocks);
  const bool checks_content = plan_.version > 1 && megablock.root.split == nullptr;
  Decoded decoded{Bytes(starts.back()), on_damage == OnDamage::kMark ? Bytes(starts.back(), 0) : Bytes()};
  std::atomic<bool> any_lost = false;
  const std::vector<size_t> order = largest_first(count, [&](size_t i) { return blocks[i].packed_size; });
  executor.for_each(count, [&](size_t turn) {
    const size_t i = order[turn];
    const MutableView out(&decoded.bytes[starts[i]], blocks[i].size);
    const auto decode_block = [&] {
      Bytes storage;
      const View packed = fetch_(number + first + i, storage);
      require(packed.size() == blocks[i].packed_size && checksums_agree(blocks[i].checksum, hash32(packed)),
              "data integrity error: a block fails its checksum");
      find_coder(blocks[i].coder)->decode(packed, out, engine_);
      require(!checks_content || checksums_agree(blocks[i].content_checksum, hash32(out)), kWrongContent);
    };
    if (on_damage == OnDamage::kThrow) return decode_block();
    if (survives(decode_block)) return;
    std::fill(out.begin(), out.end(), 0);
    std::fill_n(&decoded.lost[starts[i]], out.size(), 1);
    any_lost = true;
  });
  if (!any_lost) decoded.lost = {};
  return decoded;
}

WindowDecoder::Decoded WindowDecoder::decode_whole(const Megablock& megablock, size_t number, OnDamage on_damage,
                                                   Executor& executor) const {
  Decoded leaves = decode_blocks(megablock, 0, megablock.blocks.size(), number, on_damage, executor);
  if (megablock.root.split == nullptr) return leaves;
  ByteReader bytes(leaves.bytes);
  if (!leaves.lost.empty()) {
    ByteReader lost(leaves.lost);
    Salvaged salvaged = salvage_splits(megablock.root, bytes, lost);
    return {std::move(salvaged.bytes), std::move(salvaged.lost)};
  }
  Decoded whole;
  undo_splits(megablock.root, bytes, whole.bytes, executor);
  require(plan_.version == 1 || checksums_agree(megablock.content_checksum, hash32(whole.bytes)), kWrongContent);
  return whole;
}

WindowDecoder::Decoded WindowDecoder::decode_unit(const Unit& unit, OnDamage on_damage, Executor& executor) const {
  const Megablock& megablock = plan_.megablocks[unit.megablock];
  const size_t number = first_blocks_[unit.megablock];
  if (megablock.root.split != nullptr) return decode_whole(megablock, number, on_damage, executor);
  return decode_blocks(megablock, unit.block, 1, number, on_damage, executor);
}

Bytes WindowDecoder::decode_unit(const Unit& unit, Executor& executor) const {
  return decode_unit(unit, OnDamage::kThrow, executor).bytes;
}

void WindowDecoder::deliver(const Unit& unit, const WindowTarget& target) const {
  const Extents& extents = extents_[unit.megablock];

  const Decoded decoded = decode_unit(unit, target.lose ? OnDamage::kMark : OnDamage::kThrow, executor_);
  extents.visit(unit.from, unit.size, [&](size_t offset, size_t done, size_t count) {
    target.place(offset, View(decoded.bytes).subspan(done, count));
    if (!decoded.lost.empty()) target.lose(offset, View(decoded.lost).subspan(done, count));
  });
}

u64 WindowDecoder::memory_for(const Unit& unit) const {
  const Megablock& megablock = plan_.megablocks[unit.megablock];
  size_t for_blocks = 0;
  for (const Block& block : megablock.blocks)
    for_blocks = std::max(for_blocks, find_coder(block.coder)->decoder_memory(block.size));
  return 2 * unit.size + megablock.root.total_below() + undo_memory(megablock.root) + for_blocks;
}

void WindowDecoder::deliver_member_headers(const WindowTarget& target) const {
  const std::array<u8, 512> zeros{};
  for (const MemberHeader& member_header : member_headers_) {
    for (size_t done = 0; done < member_header.zeros; done += zeros.size())
      target.place(member_header.position + done, slice(View(zeros), 0, member_header.zeros - done));
    if (!member_header.bytes.empty()) target.place(member_header.position + member_header.zeros, member_header.bytes);
  }
}

void WindowDecoder::decode(const WindowTarget& target) const {
  deliver_member_headers(target);
  const std::vector<size_t> order = largest_first(units_.size(), [&](size_t i) {
    return units_[i].size + plan_.megablocks[units_[i].megablock].root.total_below();
  });
  executor_.for_each(order.size(), [&](size_t i) { deliver(units_[order[i]], target); });
}

u64 opening_memory(const StoredWindow& window) {
  return (window.plan.history.far_size == 0 ? kBytesPerMapByte : kFarBytesPerMapByte) *
             window.plan.repeat_map.root.size +
         2 * window.plan.header_list.root.size;
}

u64 decoder_memory(const StoredWindow& window, unsigned threads) {
  const FrameHeader& header = window.header;
  const u64 held = header.size + header.payload_size + plan_memory(header.body_size);
  if (!window.has_plan()) {
    const u64 step = 2 * header.size + window.plan.expansion + largest_decoder_memory();
    return held + kBytesPerMapByte * header.size + threads * step;
  }
  std::vector<u64> megablocks;
  std::vector<u64> blocks;
  for (const Megablock* megablock : window.plan.in_payload_order()) {
    const bool is_split = megablock->root.split != nullptr;
    megablocks.push_back(
        is_split ? 2 * megablock->root.size + megablock->root.total_below() + undo_memory(megablock->root) : 0);
    for (const Block& block : megablock->blocks)
      blocks.push_back((is_split ? 0 : block.size) + find_coder(block.coder)->decoder_memory(block.size));
  }
  const auto largest = [=](std::vector<u64>& sizes) {
    std::sort(sizes.begin(), sizes.end(), std::greater());
    const std::span<u64> top = slice(std::span(sizes), 0, threads);
    return std::accumulate(top.begin(), top.end(), u64{0});
  };
  return held + opening_memory(window) + largest(megablocks) + largest(blocks);
}

}  // namespace kbzip

#include "formats/kbz/window_decoder.hpp"

#include <atomic>
#include <numeric>

#include <algorithm>
#include <array>
#include "container/checksum.hpp"
#include "formats/kbz/stream_tree.hpp"

namespace kbzip {
namespace {

constexpr const char* kWrongContent = "data integrity error: the restored bytes fail their checksum";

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

/// Which bytes a part of the window needs, through any chain of repeats. It errs towards more.
class NeededBytes {
 public:
  NeededBytes(size_t size, size_t begin, size_t end, const Repeats& repeats) : grains_(divide_up(size, kGrain), 0) {
    mark(begin, end);
    for (auto repeat = repeats.rbegin(); repeat != repeats.rend(); ++repeat) {
      for (size_t at = repeat->position; at < repeat->end();) {
        const size_t stop = std::min<size_t>(repeat->end(), (at / kGrain + 1) * kGrain);
        // A repeat that overlaps its source goes back to the one period before it.
        const size_t source = repeat->position - repeat->distance + (at - repeat->position) % repeat->distance;
        if (grains_[at / kGrain] != 0) {
          mark(source, std::min<size_t>(source + stop - at, repeat->position));
          if (source + stop - at > repeat->position) {
            const size_t period = repeat->position - repeat->distance;
            mark(period, std::min<size_t>(period + stop - at, repeat->position));
          }
        }
        at = stop;
      }
    }
  }

  [[nodiscard]] bool any(size_t offset, size_t length) const {
    return find_byte(View(grains_).first(divide_up(offset + length, kGrain)), offset / kGrain, 1) <
           divide_up(offset + length, kGrain);
  }

 private:
  static constexpr size_t kGrain = 64;
  void mark(size_t begin, size_t end) {
    std::fill(grains_.begin() + begin / kGrain, grains_.begin() + divide_up(end, kGrain), 1);
  }

  Bytes grains_;
};

}  // namespace

WindowDecoder::WindowDecoder(const StoredWindow& window, Fetch fetch, Engine engine, Executor& executor)
    : plan_(window.plan), fetch_(std::move(fetch)), engine_(engine), executor_(executor) {
  size_t number = plan_.repeat_map.blocks.size();
  executor_.for_each(2, [&](size_t list) {
    if (list == 0 && plan_.repeat_map.root.size != 0)
      repeats_ = read_repeats(decode_whole(plan_.repeat_map, 0, false).bytes, window.header.size);
    if (list == 1) inlay_list_ = decode_whole(plan_.inlay_list, number, false).bytes;
  });
  number += plan_.inlay_list.blocks.size();
  inlays_ = read_inlays(inlay_list_, window.header.size);
  require(covered_size(inlays_) == plan_.inlaid_size, "the inlays are not of their stated size");
  extents_ = extents_of_megablocks(plan_.segments, plan_.megablocks.size(), holes_of(repeats_, inlays_));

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
                                                    size_t number, bool tolerant) const {
  const std::span<const Block> blocks = std::span(megablock.blocks).subspan(first, count);
  const std::vector<size_t> starts = starts_of(blocks);
  const bool checks_content = plan_.version > 1 && megablock.root.split == nullptr;
  Decoded decoded{Bytes(starts.back()), tolerant ? Bytes(starts.back(), 0) : Bytes()};
  std::atomic<bool> any_lost = false;
  const std::vector<size_t> order = largest_first(count, [&](size_t i) { return blocks[i].packed_size; });
  executor_.for_each(count, [&](size_t turn) {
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
    if (!tolerant) return decode_block();
    if (survives(decode_block)) return;
    std::fill(out.begin(), out.end(), 0);
    std::fill_n(&decoded.lost[starts[i]], out.size(), 1);
    any_lost = true;
  });
  if (!any_lost) decoded.lost = {};
  return decoded;
}

WindowDecoder::Decoded WindowDecoder::decode_whole(const Megablock& megablock, size_t number, bool tolerant) const {
  Decoded leaves = decode_blocks(megablock, 0, megablock.blocks.size(), number, tolerant);
  if (megablock.root.split == nullptr) return leaves;
  ByteReader bytes(leaves.bytes);
  if (!leaves.lost.empty()) {
    ByteReader lost(leaves.lost);
    Salvaged salvaged = salvage_splits(megablock.root, bytes, lost);
    return {std::move(salvaged.bytes), std::move(salvaged.lost)};
  }
  Decoded whole;
  undo_splits(megablock.root, bytes, whole.bytes, executor_);
  require(plan_.version == 1 || checksums_agree(megablock.content_checksum, hash32(whole.bytes)), kWrongContent);
  return whole;
}

WindowDecoder::Decoded WindowDecoder::decode_unit(const Unit& unit, bool tolerant) const {
  const Megablock& megablock = plan_.megablocks[unit.megablock];
  const size_t number = first_blocks_[unit.megablock];
  if (megablock.root.split != nullptr) return decode_whole(megablock, number, tolerant);
  return decode_blocks(megablock, unit.block, 1, number, tolerant);
}

Bytes WindowDecoder::decode_unit(const Unit& unit) const { return decode_unit(unit, false).bytes; }

void WindowDecoder::deliver(const Unit& unit, const WindowTarget& target) const {
  const Extents& extents = extents_[unit.megablock];
  bool is_wanted = !target.wants;
  if (!is_wanted) {
    extents.visit(unit.from, unit.size, [&](size_t offset, size_t /*done*/, size_t count) {
      is_wanted = is_wanted || target.wants(offset, count);
    });
  }
  if (!is_wanted) return;
  const Decoded decoded = decode_unit(unit, static_cast<bool>(target.lose));
  extents.visit(unit.from, unit.size, [&](size_t offset, size_t done, size_t count) {
    target.place(offset, View(decoded.bytes).subspan(done, count));
    if (!decoded.lost.empty()) target.lose(offset, View(decoded.lost).subspan(done, count));
  });
}

void WindowDecoder::decode(const WindowTarget& target) const {
  const std::array<u8, 512> zeros{};
  for (const Inlay& inlay : inlays_) {
    for (size_t done = 0; done < inlay.zeros; done += zeros.size())
      target.place(inlay.position + done, slice(View(zeros), 0, inlay.zeros - done));
    if (!inlay.bytes.empty()) target.place(inlay.position + inlay.zeros, inlay.bytes);
  }
  const std::vector<size_t> order = largest_first(units_.size(), [&](size_t i) {
    return units_[i].size + plan_.megablocks[units_[i].megablock].root.total_below();
  });
  executor_.for_each(order.size(), [&](size_t i) { deliver(units_[order[i]], target); });
}

Bytes decode_window(const StoredWindow& window, View payload, size_t begin, size_t end, Engine engine,
                    Executor& executor) {
  return at_place(window.place(), [&] {
    const std::vector<View> packed = cut_payload(window.plan, payload);
    const WindowDecoder decoder(window, packed, engine, executor);
    Bytes bytes(window.header.size);
    WindowTarget target{[&](size_t offset, View part) { std::memcpy(&bytes[offset], part.data(), part.size()); }};
    std::optional<NeededBytes> needed;
    if (end - begin < bytes.size()) {
      needed.emplace(bytes.size(), begin, end, decoder.repeats());
      target.wants = [&](size_t offset, size_t length) { return needed->any(offset, length); };
    }
    decoder.decode(target);
    for (const Repeat& repeat : decoder.repeats()) {
      if (!needed || needed->any(repeat.position, repeat.length)) replay(repeat, bytes.data());
    }
    require(needed || checksums_agree(window.header.hash, hash64(bytes)), kWrongContent);
    return bytes;
  });
}

u64 decoder_memory(const StoredWindow& window, unsigned threads) {
  // A repeat takes at least 3 bytes of its map, and makes a Repeat and an extent in a growing vector.
  constexpr u64 kBytesPerMapByte = 13;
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
  const u64 lists = kBytesPerMapByte * window.plan.repeat_map.root.size + 2 * window.plan.inlay_list.root.size;
  return held + lists + largest(megablocks) + largest(blocks);
}

}  // namespace kbzip

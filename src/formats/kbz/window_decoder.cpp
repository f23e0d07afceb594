#include "formats/kbz/window_decoder.hpp"

#include <atomic>
#include <numeric>

#include "container/checksum.hpp"
#include "formats/kbz/stream_tree.hpp"

namespace kbzip {
namespace {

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

WindowDecoder::WindowDecoder(const StoredWindow& window, std::span<const View> packed, Engine engine,
                             Executor& executor)
    : plan_(window.plan), engine_(engine), executor_(executor) {
  if (plan_.repeat_map.root.size != 0)
    repeats_ = read_repeats(decode_blocks(plan_.repeat_map.blocks, packed, false).bytes, window.header.size);
  extents_ = extents_of_megablocks(plan_.segments, plan_.megablocks.size(), repeats_);
  packed = packed.subspan(plan_.repeat_map.blocks.size());
  for (size_t i = 0; i < extents_.size(); ++i) {
    require(extents_[i].size() == plan_.megablocks[i].root.size, "a megablock does not fit its segments");
    packed_.push_back(packed);
    packed = packed.subspan(plan_.megablocks[i].blocks.size());
  }
}

void WindowDecoder::decode_block(const Block& block, View packed, MutableView out) const {
  require(packed.size() == block.packed_size && checksums_agree(block.checksum, hash32(packed)),
          "data integrity error: a block fails its checksum");
  find_coder(block.coder)->decode(packed, out, engine_);
}

WindowDecoder::Decoded WindowDecoder::decode_blocks(std::span<const Block> blocks, std::span<const View> packed,
                                                    bool tolerant) const {
  const std::vector<size_t> starts = starts_of(blocks);
  Decoded decoded{Bytes(starts.back()), tolerant ? Bytes(starts.back(), 0) : Bytes()};
  std::atomic<bool> any_lost = false;
  executor_.for_each(blocks.size(), [&](size_t i) {
    const MutableView out(&decoded.bytes[starts[i]], blocks[i].size);
    if (!tolerant) return decode_block(blocks[i], packed[i], out);
    if (survives([&] { decode_block(blocks[i], packed[i], out); })) return;
    std::fill(out.begin(), out.end(), 0);
    std::fill_n(&decoded.lost[starts[i]], out.size(), 1);
    any_lost = true;
  });
  if (!any_lost) decoded.lost = {};
  return decoded;
}

void WindowDecoder::decode_megablock(size_t index, const WindowTarget& target) const {
  const Megablock& megablock = plan_.megablocks[index];
  const Extents& extents = extents_[index];
  const auto is_wanted = [&](size_t from, size_t length) {
    bool wanted = !target.wants;
    if (!wanted)
      extents.visit(from, length, [&](size_t offset, size_t /*done*/, size_t count) {
        wanted = wanted || target.wants(offset, count);
      });
    return wanted;
  };
  const auto scatter = [&](size_t from, View bytes, const auto& deliver) {
    extents.visit(from, bytes.size(),
                  [&](size_t offset, size_t done, size_t count) { deliver(offset, bytes.subspan(done, count)); });
  };
  const bool tolerant = static_cast<bool>(target.lose);

  if (megablock.root.split == nullptr) {
    const std::vector<size_t> starts = starts_of(megablock.blocks);
    return executor_.for_each(megablock.blocks.size(), [&](size_t i) {
      if (!is_wanted(starts[i], megablock.blocks[i].size)) return;
      const Decoded block = decode_blocks({&megablock.blocks[i], 1}, packed_[index].subspan(i), tolerant);
      scatter(starts[i], block.bytes, target.place);
      if (tolerant) scatter(starts[i], block.lost, target.lose);
    });
  }
  if (!is_wanted(0, extents.size())) return;
  const Decoded leaves = decode_blocks(megablock.blocks, packed_[index], tolerant);
  ByteReader bytes(leaves.bytes);
  if (leaves.lost.empty()) {
    Bytes storage;
    return scatter(0, undo_splits(megablock.root, bytes, storage), target.place);
  }
  ByteReader lost(leaves.lost);
  const Salvaged salvaged = salvage_splits(megablock.root, bytes, lost);
  scatter(0, salvaged.bytes, target.place);
  scatter(0, salvaged.lost, target.lose);
}

void WindowDecoder::decode(const WindowTarget& target) const {
  std::vector<size_t> order(extents_.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](size_t a, size_t b) { return extents_[a].size() > extents_[b].size(); });
  executor_.for_each(order.size(), [&](size_t i) { decode_megablock(order[i], target); });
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
    require(needed || checksums_agree(window.header.hash, hash64(bytes)),
            "data integrity error: the restored bytes fail their checksum");
    return bytes;
  });
}

u64 decoder_memory(const StoredWindow& window, unsigned threads) {
  // A repeat takes at least 3 bytes of its map, and makes a Repeat and an extent in a growing vector.
  constexpr u64 kBytesPerMapByte = 13;
  const FrameHeader& header = window.header;
  const u64 held = header.size + header.payload_size + plan_memory(header.body_size);
  if (!window.has_plan()) {
    const u64 step = 2 * header.size + stream_allowance(header.size) + largest_decoder_memory();
    return held + kBytesPerMapByte * header.size + threads * step;
  }
  std::vector<u64> megablocks;
  std::vector<u64> blocks;
  for (const Megablock* megablock : window.plan.in_payload_order()) {
    const bool is_split = megablock->root.split != nullptr;
    megablocks.push_back(is_split ? 2 * megablock->root.size + megablock->root.total_below() : 0);
    for (const Block& block : megablock->blocks)
      blocks.push_back(u64{block.size} * ((is_split ? 0 : 1) + find_coder(block.coder)->decoder_memory_factor));
  }
  const auto largest = [=](std::vector<u64>& sizes) {
    std::sort(sizes.begin(), sizes.end(), std::greater());
    const std::span<u64> top = slice(std::span(sizes), 0, threads);
    return std::accumulate(top.begin(), top.end(), u64{0});
  };
  return held + kBytesPerMapByte * window.plan.repeat_map.root.size + largest(megablocks) + largest(blocks);
}

}  // namespace kbzip

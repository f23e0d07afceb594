#include <optional>
#include <utility>

#include "base/fail.hpp"
#include "container/formats.hpp"
#include "model/codec/bzip2/padding.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "model/codec/coder.hpp"
#include "model/planner/block_cuts.hpp"
#include "pipeline/content_cut.hpp"

namespace kbzip {
namespace {

// Of a full block, for one that is cut by content. Less costs size, and with more the cuts take longer to meet again
// after an edit.
constexpr size_t kShortestPercent = 60;

void require_round_trip(const bzip2::Blocks& blocks, View data, const Options& options) {
  bzip2::StreamJoiner joiner(bzip2_level(options));
  joiner.add(blocks);
  Bytes restored(data.size());
  bzip2::decode_stream(joiner.finish(), restored, options.engine);
  require(same_bytes(restored, data), "the bytes differ");
}

/// `data` may lie in `storage`, which is freed as early as it can be.
bzip2::Blocks encode_bz2_piece(View data, const Options& options, Bytes storage = {}) {
  bzip2::Blocks blocks = bzip2::encode_blocks(data, bzip2_level(options), options.engine, bzip2::TableSearch::kQuick,
                                              options.verify ? Bytes() : std::move(storage));
  // rsync finds only whole bytes again.
  if (options.rsyncable) bzip2::pad_to_whole_bytes(blocks);
  if (options.verify) verify([&] { require_round_trip(blocks, data, options); });
  return blocks;
}

u64 bz2_memory_per_thread(const Options& options) {
  return (bzip2::kEncoderMemory + (options.verify ? bzip2::kDecoderMemory : 0)) * (bzip2_level(options) + 1) / 10;
}

}  // namespace

PieceCoder bz2_piece_coder(Session& session) {
  const Options& options = session.options;
  const size_t block = bzip2_level(options) * bzip2::kBytesPerLevel;
  const size_t size = std::max(block, options.window_size / block * block);
  const auto encode = [&options, block](View data, u64 /*offset*/, View /*carried*/, Executor& executor) {
    std::vector<bzip2::Blocks> parts(divide_up(data.size(), block));
    executor.for_each(parts.size(),
                      [&](size_t i) { parts[i] = encode_bz2_piece(slice(data, i * block, block), options); });
    CodedPiece piece;
    for (const bzip2::Blocks& part : parts) piece.blocks.append(part);
    return piece;
  };
  // The input, its blocks, and those joined.
  constexpr u64 kCopies = 3;
  return {size, 16 * block, {bz2_memory_per_thread(options), kCopies * session.input_within(size)}, encode};
}

void compress_bz2(Session& session) {
  struct Item {
    u64 end;
    Bytes data;
    bool ends_stream;
    bzip2::Blocks blocks;
  };
  const Options& options = session.options;
  const int level = bzip2_level(options);
  // Cutting before the runs are shortened keeps that stage on the workers.
  const size_t size = level * bzip2::kBytesPerLevel;
  // Filling blocks wins back what cutting them by content costs.
  const bool fills_blocks = options.fill_blocks || options.rsyncable;
  RunSettings settings =
      session.settings({bz2_memory_per_thread(options), fills_blocks ? 2 * kLongestBzip2Block : 2 * size});
  // Reading a block takes a hundredth of the time of coding it.
  settings.most_waiting = 2 + settings.threads / 16;
  std::optional<bzip2::StreamJoiner> joiner(level);
  Input& in = session.in;
  run_ordered(
      settings,
      [&](Admission& admission) -> std::optional<Item> {
        if (in.at_end()) return std::nullopt;
        const size_t length =
            fills_blocks ? first_bzip2_block(in.peek(kLongestBzip2Block, session.patience), size) : size;
        std::optional<Bytes> data =
            session.read_piece(length, admission, small_items_in_flight(settings), length + size);
        if (!data) return std::nullopt;
        // A block's last bits are written only with what follows it, so a pause ends the stream.
        const bool is_paused = session.patience && (data->size() < length || in.peek(1, session.patience).empty());
        if (options.rsyncable && !is_paused && !in.at_end())
          session.shorten(*data, content_cut(*data, length / 100 * kShortestPercent));
        return Item{in.position(), std::move(*data), options.multi_stream || is_paused, {}};
      },
      [&](Item& item, Executor& /*executor*/) {
        const View data = item.data;
        item.blocks = encode_bz2_piece(data, options, std::move(item.data));
      },
      [&](Item& item) {
        session.reached(item.end);
        if (!joiner) joiner.emplace(level);
        joiner->add(item.blocks);
        joiner->flush([&](View bytes) { session.write(bytes); });
        if (item.ends_stream) {
          session.write(joiner->finish());
          joiner.reset();
        }
        return true;
      });
  if (joiner) session.write(joiner->finish());
}

}  // namespace kbzip

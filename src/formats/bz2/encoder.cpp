#include "base/fail.hpp"
#include "codec/bzip2/stream.hpp"
#include "codec/coder.hpp"
#include "formats/formats.hpp"
#include "formats/kbz/block_cuts.hpp"

namespace kbzip {
namespace {

void require_round_trip(const bzip2::Blocks& blocks, View data, const Options& options) {
  bzip2::StreamJoiner joiner(bzip2_level(options));
  joiner.add(blocks);
  Bytes restored(data.size());
  bzip2::decode_stream(joiner.finish(), restored, options.engine);
  require(same_bytes(restored, data), "the bytes differ");
}

}  // namespace

bzip2::Blocks encode_bz2_piece(View data, const Options& options) {
  bzip2::Blocks blocks = bzip2::encode_blocks(data, bzip2_level(options), options.engine);
  if (options.verify) verify([&] { require_round_trip(blocks, data, options); });
  return blocks;
}

u64 bz2_memory_per_thread(const Options& options) {
  return (bzip2::kEncoderMemory + (options.verify ? bzip2::kDecoderMemory : 0)) * (bzip2_level(options) + 1) / 10;
}

void compress_bz2(Session& session) {
  struct Item {
    u64 end;
    Bytes data;
    bzip2::Blocks blocks;
  };
  const Options& options = session.options;
  const int level = bzip2_level(options);
  // Cutting before the runs are shortened keeps that stage on the workers.
  const size_t size = level * bzip2::kBytesPerLevel;
  const RunSettings settings =
      session.settings({bz2_memory_per_thread(options), options.fill_blocks ? 2 * kLongestBzip2Block : 2 * size});
  bzip2::StreamJoiner joiner(level);
  run_ordered(
      settings,
      [&](Admission& admission) -> std::optional<Item> {
        const size_t length = options.fill_blocks ? first_bzip2_block(session.in.peek(kLongestBzip2Block), size) : size;
        std::optional<Bytes> data =
            read_piece(session.in, length, admission, small_items_in_flight(settings), length + size);
        return data ? std::optional(Item{session.in.position(), std::move(*data), {}}) : std::nullopt;
      },
      [&](Item& item, Executor& /*executor*/) {
        item.blocks = encode_bz2_piece(item.data, options);
        item.data = {};
      },
      [&](Item& item) {
        session.reached(item.end);
        joiner.add(item.blocks);
        joiner.flush([&](View bytes) { session.write(bytes); });
        return true;
      });
  session.write(joiner.finish());
}

}  // namespace kbzip

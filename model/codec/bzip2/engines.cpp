// Whole blocks and streams, by the engine that the options name.
#include "base/byte_io.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/reference.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "model/codec/bzip2/stream.hpp"

namespace kbzip::bzip2 {

Blocks encode_blocks(View data, int level, Engine engine, TableSearch effort, Bytes storage) {
  if (engine == Engine::kLibbz2) return reference_encode(data, level);
  const Sorter sorter = engine == Engine::kPresort ? Sorter::kPresort : Sorter::kDivsufsort;
  return encode_blocks(data, level, sorter, effort, std::move(storage));
}

Bytes encode_stream(View data, int level, Engine engine, TableSearch effort) {
  // The lowest levels are for speed, and all their blocks are small enough for the search.
  constexpr int kLowestThoroughLevel = 4;
  const Blocks blocks = encode_blocks(data, level, engine, level < kLowestThoroughLevel ? TableSearch::kFast : effort);
  StreamJoiner joiner(level);
  joiner.add(blocks);
  return Bytes(joiner.finish());
}

void decode_stream(View stream, MutableView out, Engine engine) {
  if (engine == Engine::kLibbz2) {
    ByteWriter writer(out);
    reference_decode(stream, [&](View piece) { writer.put(piece); });
    return require(writer.room() == 0, "a stream holds less than its stated size");
  }
  HighBitReader in(stream, 0);
  const size_t block_limit = read_stream_header(in);
  require(block_limit != 0, "a bzip2 stream has no header");
  u32 stream_crc = 0;
  for (u64 marker = in.get(kMarkerBits); marker != kEndMarker; marker = in.get(kMarkerBits)) {
    require(marker == kBlockMarker, "a block has no marker");
    const ShortBlock block = decode_short_block(in);
    require(!block.randomised, "a block is randomised");
    require(block.bytes.size() <= block_limit, "a block is longer than its stream allows");
    const Moved moved = expand_runs(block.bytes, out);
    require(moved.read == block.bytes.size(), "more data than its stated size");
    require_block_crc(block.crc, crc(out.first(moved.written)));
    stream_crc = combine_crc(stream_crc, block.crc);
    out = out.subspan(moved.written);
  }
  require_stream_crc(in, stream_crc);
  require(out.empty(), "a stream holds less than its stated size");
  require(divide_up(in.position(), 8) == stream.size(), "a stream does not end where its data does");
}

}  // namespace kbzip::bzip2

#include "model/codec/bzip2/stream.hpp"

#include "base/byte_io.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/reference.hpp"
#include "model/codec/bzip2/runs.hpp"

namespace kbzip::bzip2 {

StreamJoiner::StreamJoiner(int level) {
  pending_.append(as_view(kSignature), kSignature.size() * 8);
  pending_.append_value('0' + level, 8);
}

StreamJoiner::StreamJoiner(Seam seam) : crc_(seam.crc) {
  if (seam.count != 0) pending_.append_value(seam.bits, seam.count);
}

Seam StreamJoiner::seam_after(const Blocks& blocks) const {
  const u8 count = (pending_.bits + blocks.bits.bits) % 8;
  const u8 last_bits = BitReader(blocks.bits.bytes, blocks.bits.bits - 8).get(8);
  return {blocks.crc_after(crc_), static_cast<u8>(last_bits & ((1U << count) - 1)), count};
}

void StreamJoiner::add(const Blocks& blocks) {
  pending_.append(blocks.bits.bytes, blocks.bits.bits);
  crc_ = blocks.crc_after(crc_);
}

void StreamJoiner::flush(const Emit& emit) {
  const size_t whole = pending_.bits / 8;
  emit({pending_.bytes.data(), whole});
  pending_.bits %= 8;
  if (pending_.bits != 0) pending_.bytes[0] = pending_.bytes[whole];
  pending_.bytes.resize(divide_up(pending_.bits, 8));
}

Bytes StreamJoiner::finish() {
  pending_.append_value(kEndMarker, kMarkerBits);
  pending_.append_value(crc_, 32);
  return std::move(pending_.bytes);
}

Bytes encode_stream(View data, int level, Engine engine) {
  // The lowest levels are for speed, and all their blocks are small enough for the search.
  constexpr int kLowestThoroughLevel = 4;
  const Blocks blocks =
      encode_blocks(data, level, engine, level < kLowestThoroughLevel ? Effort::kFast : Effort::kThorough);
  StreamJoiner joiner(level);
  joiner.add(blocks);
  return Bytes(joiner.finish());
}

size_t read_stream_header(BitReader& in) {
  for (const char letter : kSignature) {
    if (in.get(8) != static_cast<u8>(letter)) return 0;
  }
  const u64 level = in.get(8) - '0';
  return level <= kMaxLevel ? level * kBytesPerLevel : 0;
}

void require_stream_crc(BitReader& in, u32 computed) {
  require(checksums_agree<u64>(in.get(32), computed), "data integrity error: a stream's CRC does not match");
}

Bytes wrap_block(View bytes, u64 begin, u64 end) {
  Blocks block{.bits = {}, .crc = static_cast<u32>(BitReader(bytes, begin + kMarkerBits).get(32)), .count = 1};
  for (BitReader in(bytes, begin); in.position() < end;) {
    const auto count = static_cast<unsigned>(std::min<u64>(56, end - in.position()));
    block.bits.append_value(in.get(count), count);
  }
  StreamJoiner joiner(kMaxLevel);
  joiner.add(block);
  return joiner.finish();
}

void decode_stream(View stream, MutableView out, Engine engine) {
  if (engine == Engine::kLibbz2) {
    ByteWriter writer(out);
    reference_decode(stream, [&](View piece) { writer.put(piece); });
    return require(writer.room() == 0, "a stream holds less than its stated size");
  }
  BitReader in(stream, 0);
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

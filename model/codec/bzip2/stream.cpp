#include "model/codec/bzip2/stream.hpp"

#include "base/fail.hpp"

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
  const u8 last_bits = HighBitReader(blocks.bits.bytes, blocks.bits.bits - 8).get(8);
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

size_t read_stream_header(HighBitReader& in) {
  for (const char letter : kSignature) {
    if (in.get(8) != static_cast<u8>(letter)) return 0;
  }
  const u64 level = in.get(8) - '0';
  return level <= kMaxLevel ? level * kBytesPerLevel : 0;
}

void require_stream_crc(HighBitReader& in, u32 computed) {
  require(checksums_agree<u64>(in.get(32), computed), "data integrity error: a stream's CRC does not match");
}

Bytes wrap_block(View bytes, u64 begin, u64 end) {
  Blocks block{.bits = {}, .crc = static_cast<u32>(HighBitReader(bytes, begin + kMarkerBits).get(32)), .count = 1};
  for (HighBitReader in(bytes, begin); in.position() < end;) {
    const auto count = static_cast<unsigned>(std::min<u64>(56, end - in.position()));
    block.bits.append_value(in.get(count), count);
  }
  StreamJoiner joiner(kMaxLevel);
  joiner.add(block);
  return joiner.finish();
}

}  // namespace kbzip::bzip2

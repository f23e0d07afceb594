#include "model/codec/cm/cm_codec.hpp"

#include <numeric>
#include "base/byte_io.hpp"
#include "base/histogram.hpp"
#include "model/codec/cm/mixing.hpp"

namespace kbzip::cm {
namespace {

bool is_text(View block) {
  constexpr size_t kMostControlsShare = 24;
  const Histogram counts = count_bytes(block);
  const size_t controls = std::accumulate(counts.begin(), counts.begin() + '\t', size_t{0}) +
                          std::accumulate(counts.begin() + '\r' + 1, counts.begin() + 0x1B, size_t{0});
  return controls * kMostControlsShare < block.size();
}

Content content_of(View block, const StreamType& type) {
  if (type.kind == Kind::kCode && type.shape.element == 1) return {Model::kX86};
  if (type.kind == Kind::kCode) return {Model::kBinary, type.shape.element};
  if (type.kind == Kind::kLetters) return {Model::kLetters};
  if (type.kind == Kind::kQualities) return {Model::kQualities, type.shape.row};
  if (type.kind == Kind::kResiduals && type.shape.element == 1) return {Model::kSamples, type.shape.row};
  if (type.kind == Kind::kResiduals) return {Model::kBinary, type.shape.element};
  return {is_text(block) ? Model::kText : Model::kBinary};
}

}  // namespace

Bytes encode(View block, const StreamType& type, Tier tier) {
  const Content content = content_of(block, type);
  Bytes packed(1, static_cast<u8>(content.model));
  put_varint(packed, content.row);
  dispatch(tier, [&]<Tier kTier> { MixingKernels<kTier>::encode(block, content, packed); });
  return packed;
}

void decode(View packed, MutableView block, Tier tier) {
  ByteReader in(packed);
  const Content content{static_cast<Model>(in.varint(static_cast<u8>(Model::kSamples))),
                        static_cast<u32>(in.varint(UINT32_MAX))};
  dispatch(tier, [&]<Tier kTier> { MixingKernels<kTier>::decode(in.rest(), content, block); });
}

size_t memory_for(size_t block_size) {
  // The tables of matches and of counters, and those whose size is fixed.
  constexpr size_t kFixed = 4 * kMiB;
  return (kLineSize << line_bits(block_size)) + (size_t{16} << match_bits(block_size)) + kFixed;
}

}  // namespace kbzip::cm

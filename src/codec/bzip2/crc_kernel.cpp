#include "codec/bzip2/crc.hpp"

#include "base/simd.hpp"

namespace kbzip::bzip2 {
namespace {

/// `remainder` times x^`power`, modulo the CRC's polynomial.
constexpr u32 times_x(u32 remainder, unsigned power) {
  for (; power > 0; --power) remainder = (remainder << 1U) ^ (remainder >> 31U != 0 ? 0x04C11DB7U : 0);
  return remainder;
}

/// What a byte adds to the CRC when `distance` more bytes follow it.
constexpr std::array<std::array<u32, 256>, 8> kTables = [] {
  std::array<std::array<u32, 256>, 8> tables{};
  for (u32 byte = 0; byte < 256; ++byte) {
    u32 remainder = byte << 24U;
    for (auto& table : tables) table[byte] = remainder = times_x(remainder, 8);
  }
  return tables;
}();

u32 crc_by_tables(u32 state, View bytes) {
  size_t i = 0;
  for (; i + 8 <= bytes.size(); i += 8) {
    const u64 word = load_big_endian(&bytes[i]) ^ u64 { state } << 32U;
    state = 0;
    for (unsigned distance = 0; distance < 8; ++distance) state ^= kTables[distance][word >> (8 * distance) & 0xFFU];
  }
  for (; i < bytes.size(); ++i) state = state << 8U ^ kTables[0][state >> 24U ^ bytes[i]];
  return state;
}

}  // namespace

KBZIP_KERNEL_BEGIN
#if KBZIP_TIER == KBZIP_SCALAR

u32 crc_of(u32 state, View bytes) { return crc_by_tables(state, bytes); }

#else

/// Folds 128 bytes at a time onto the next 128 by carry-less multiplication, which keeps the remainder.
u32 crc_of(u32 state, View bytes) {
  constexpr size_t kLanes = 8;
  constexpr size_t kStride = kLanes * 16;
  if (bytes.size() < 2 * kStride) return crc_by_tables(state, bytes);
  constexpr u32 kLowFactor = times_x(1, kStride * 8);
  constexpr u32 kHighFactor = times_x(1, kStride * 8 + 64);
  const __m128i factors = _mm_set_epi64x(kHighFactor, kLowFactor);
  const __m128i reverse = _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  struct Lane {
    __m128i bits;
  };
  std::array<Lane, kLanes> lanes;
  const auto* in = reinterpret_cast<const __m128i*>(bytes.data());
  for (Lane& lane : lanes) lane.bits = _mm_shuffle_epi8(_mm_loadu_si128(in++), reverse);
  lanes[0].bits = _mm_xor_si128(lanes[0].bits, _mm_set_epi32(static_cast<int>(state), 0, 0, 0));
  size_t done = kStride;
  for (; done + kStride <= bytes.size(); done += kStride) {
    for (Lane& lane : lanes) {
      const __m128i folded =
          _mm_xor_si128(_mm_clmulepi64_si128(lane.bits, factors, 0x00), _mm_clmulepi64_si128(lane.bits, factors, 0x11));
      lane.bits = _mm_xor_si128(folded, _mm_shuffle_epi8(_mm_loadu_si128(in++), reverse));
    }
  }
  for (Lane& lane : lanes) lane.bits = _mm_shuffle_epi8(lane.bits, reverse);
  return crc_by_tables(crc_by_tables(0, {reinterpret_cast<const u8*>(lanes.data()), kStride}), bytes.subspan(done));
}

#endif
KBZIP_KERNEL_END

template <>
u32 crc_kernel<kTier>(u32 state, View bytes) {
  return crc_of(state, bytes);
}

}  // namespace kbzip::bzip2

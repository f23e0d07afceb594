#include <array>
#include <cstring>

#include "base/simd.hpp"
#include "model/codec/bzip2/crc.hpp"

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

/// Polynomials of 128 bits, as many as a vector holds.
#if KBZIP_TIER == KBZIP_AVX512
struct Lane {
  __m512i bits;

  static Lane all(__m128i each) { return {_mm512_maskz_broadcast_i32x4(0xFFFF, each)}; }
  [[nodiscard]] Lane shuffled(Lane order) const { return {_mm512_shuffle_epi8(bits, order.bits)}; }
  [[nodiscard]] Lane times(Lane by) const {
    return {_mm512_clmulepi64_epi128(bits, by.bits, 0x00) ^ _mm512_clmulepi64_epi128(bits, by.bits, 0x11)};
  }
};
#else
struct Lane {
  __m128i bits;

  static Lane all(__m128i each) { return {each}; }
  [[nodiscard]] Lane shuffled(Lane order) const { return {_mm_shuffle_epi8(bits, order.bits)}; }
  [[nodiscard]] Lane times(Lane by) const {
    return {_mm_clmulepi64_si128(bits, by.bits, 0x00) ^ _mm_clmulepi64_si128(bits, by.bits, 0x11)};
  }
};
#endif

inline Lane load_lane(const u8* from) {
  Lane lane;
  std::memcpy(&lane, from, sizeof lane);
  return lane;
}

/// Folds a stride of bytes at a time onto the next by carry-less multiplication, which keeps the remainder.
u32 crc_of(u32 state, View bytes) {
  constexpr size_t kLanes = KBZIP_TIER == KBZIP_AVX512 ? 4 : 8;
  constexpr size_t kStride = kLanes * sizeof(Lane);
  if (bytes.size() < 2 * kStride) return crc_by_tables(state, bytes);
  constexpr u32 kLowFactor = times_x(1, kStride * 8);
  constexpr u32 kHighFactor = times_x(1, kStride * 8 + 64);
  const Lane factors = Lane::all(_mm_set_epi64x(kHighFactor, kLowFactor));
  const Lane reverse = Lane::all(_mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));

  // The state so far goes into the first four bytes.
  std::array<u8, kStride> edge;
  std::memcpy(edge.data(), bytes.data(), kStride);
  store(edge.data(), load<u32>(edge.data()) ^ __builtin_bswap32(state));
  std::array<Lane, kLanes> lanes;
  for (size_t i = 0; i < kLanes; ++i) lanes[i] = load_lane(&edge[i * sizeof(Lane)]).shuffled(reverse);
  size_t done = kStride;
  for (; done + kStride <= bytes.size(); done += kStride) {
    for (size_t i = 0; i < kLanes; ++i)
      lanes[i].bits = lanes[i].times(factors).bits ^ load_lane(&bytes[done + i * sizeof(Lane)]).shuffled(reverse).bits;
  }
  for (Lane& lane : lanes) lane = lane.shuffled(reverse);
  std::memcpy(edge.data(), lanes.data(), kStride);
  return crc_by_tables(crc_by_tables(0, edge), bytes.subspan(done));
}

#endif
KBZIP_KERNEL_END

template <>
u32 crc_kernel<kTier>(u32 state, View bytes) {
  return crc_of(state, bytes);
}

}  // namespace kbzip::bzip2

// A marker may start at any of a byte's 8 bits, and each choice fixes the next bytes. Tables say which choices a
// byte allows; a place where three bytes allow the same one is then compared in full.
#include "model/codec/bzip2/markers.hpp"

#include "base/high_bits.hpp"
#include "base/simd.hpp"
#include "model/codec/bzip2/format.hpp"

namespace kbzip::bzip2 {
namespace {

constexpr unsigned kProbes = 3;

/// For each byte after a marker's first, and each value of its bits `kMask << kShift`: the starting bits allowed.
template <unsigned kMask, unsigned kShift>
constexpr std::array<std::array<u8, kMask + 1>, kProbes> kAllowed = [] {
  std::array<std::array<u8, kMask + 1>, kProbes> allowed{};
  for (unsigned probe = 0; probe < kProbes; ++probe) {
    for (unsigned bit = 0; bit < 8; ++bit) {
      allowed[probe][kBlockMarker >> (32 - 8 * probe + bit + kShift) & kMask] |= 1U << bit;
    }
  }
  return allowed;
}();

void confirm(View bytes, size_t index, std::vector<u64>& found) {
  for (u64 position = index * 8; position < index * 8 + 8; ++position) {
    HighBitReader in(bytes, position);
    if (in.get(kMarkerBits) == kBlockMarker && !in.overrun()) found.push_back(position);
  }
}

}  // namespace

KBZIP_KERNEL_BEGIN

#if KBZIP_TIER != KBZIP_SCALAR
inline __m256i look_up(const std::array<u8, 16>& table, __m256i nibbles) {
  const __m256i both = _mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(table.data())));
  return _mm256_shuffle_epi8(both, _mm256_and_si256(nibbles, _mm256_set1_epi8(15)));
}
#endif

std::vector<u64> scan(View bytes, size_t limit) {
  std::vector<u64> found;
  const size_t end = std::min(limit, bytes.size() - std::min<size_t>(bytes.size(), kProbes));
  size_t i = 0;
#if KBZIP_TIER != KBZIP_SCALAR
  for (; i + 32 <= end; i += 32) {
    __m256i allowed = _mm256_set1_epi8(-1);
    for (unsigned probe = 0; probe < kProbes; ++probe) {
      const __m256i next = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&bytes[i + 1 + probe]));
      allowed &= look_up(kAllowed<15, 0>[probe], next) & look_up(kAllowed<15, 4>[probe], _mm256_srli_epi16(next, 4));
    }
    u32 places = ~_mm256_movemask_epi8(_mm256_cmpeq_epi8(allowed, _mm256_setzero_si256()));
    for (; places != 0; places &= places - 1) confirm(bytes, i + __builtin_ctz(places), found);
  }
#endif
  constexpr auto& kTables = kAllowed<255, 0>;
  for (; i < end; ++i) {
    if ((kTables[0][bytes[i + 1]] & kTables[1][bytes[i + 2]] & kTables[2][bytes[i + 3]]) != 0) confirm(bytes, i, found);
  }
  return found;
}

KBZIP_KERNEL_END

template <>
std::vector<u64> marker_kernel<kTier>(View bytes, size_t limit) {
  return scan(bytes, limit);
}

}  // namespace kbzip::bzip2

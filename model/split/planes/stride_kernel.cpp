// How far the bytes of a probe are from those a few places on. Compilers vectorise this one loop well for each tier.
#include <cstdlib>

#include "base/simd.hpp"
#include "model/split/planes/stride.hpp"

namespace kbzip {

KBZIP_KERNEL_BEGIN

u32 distance(const u8* a, const u8* b, size_t size) {
  // The way from half a turn is what is left of it, and compilers know a single instruction for that sum.
  constexpr int kHalfTurn = 128;
  int sum = 0;
  for (size_t i = 0; i < size; ++i) sum += std::abs(static_cast<u8>(2 * (a[i] - b[i])) - kHalfTurn);
  return kHalfTurn * size - sum;
}

KBZIP_KERNEL_END

template <>
u32 distance_kernel<kTier>(const u8* a, const u8* b, size_t size) {
  return distance(a, b, size);
}

}  // namespace kbzip

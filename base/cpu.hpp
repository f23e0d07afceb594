// Run-time choice of kernels. The build compiles each *_kernel.cpp once a tier; see base/simd.hpp.
#pragma once

namespace kbzip {

/// Each tier includes those before it, and all give the same bytes.
enum class Tier { kScalar, kAvx2, kAvx512 };

/// The best tier of this CPU, lowered by KBZIP_CPU=scalar or KBZIP_CPU=avx2.
Tier active_tier();

/// Calls `kernel.operator()<tier>()`.
template <class Kernel>
decltype(auto) dispatch([[maybe_unused]] Tier tier, Kernel&& kernel) {
#ifdef __x86_64__
  if (tier == Tier::kAvx512) return kernel.template operator()<Tier::kAvx512>();
  if (tier == Tier::kAvx2) return kernel.template operator()<Tier::kAvx2>();
#endif
  return kernel.template operator()<Tier::kScalar>();
}

}  // namespace kbzip

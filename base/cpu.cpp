#include "base/cpu.hpp"

#include <algorithm>
#include <cstdlib>
#include <string_view>

namespace kbzip {
namespace {

Tier supported_tier() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
      __builtin_cpu_supports("pclmul")) {
    const bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vbmi") &&
                      __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("vpclmulqdq");
    return wide ? Tier::kAvx512 : Tier::kAvx2;
  }
#endif
  return Tier::kScalar;
}

Tier allowed_tier() {
  const char* setting = std::getenv("KBZIP_CPU");
  const std::string_view name = setting == nullptr ? "" : setting;
  if (name == "scalar") return Tier::kScalar;
  return name == "avx2" ? Tier::kAvx2 : Tier::kAvx512;
}

}  // namespace

Tier active_tier() {
  static const Tier tier = std::min(supported_tier(), allowed_tier());
  return tier;
}

}  // namespace kbzip

// Finds the signatures of all detectors in one pass over a window.
//
// The signatures are dealt into eight buckets. For each of their first bytes, two tables of 16 entries tell which
// buckets accept that byte's low and high half. Such a table fits a vector register, so the cost does not grow with
// the number of signatures. A position that some bucket accepts throughout is then compared in full.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>
#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

/// The buckets that accept a byte, as one bit each.
struct ByteFilter {
  std::array<u8, 16> by_low_half{};
  std::array<u8, 16> by_high_half{};

  [[nodiscard]] u8 buckets_of(u8 byte) const { return by_low_half[byte % 16] & by_high_half[byte / 16]; }
};

/// With three, C's "struct" would pass for a PDF's "stream".
inline constexpr size_t kFilteredBytes = 4;
using SignatureFilter = std::array<ByteFilter, kFilteredBytes>;

/// Appends each position from `begin` to `end` that passes the filter. There may be others.
template <Tier kTier>
void signature_kernel(View data, size_t begin, size_t end, const SignatureFilter& filter, std::vector<u32>& found);

struct SignatureHit {
  u32 position;
  u32 signature;
};

/// Every signature that starts from `begin` to `end`, in order of position.
std::vector<SignatureHit> find_signatures(View data, size_t begin, size_t end,
                                          std::span<const std::string_view> signatures, Tier tier = active_tier());

}  // namespace kbzip

// Finds the signatures of all detectors in one pass over a window.
#pragma once

#include <span>
#include <string_view>
#include <vector>
#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

/// The first and the last byte of a signature, which are what the vector code compares.
struct SignatureEnds {
  u8 first;
  u8 last;
  size_t distance;
};

/// Appends each position from `begin` to `end` where some pair of ends matches. There may be others.
template <Tier kTier>
void signature_kernel(View data, size_t begin, size_t end, std::span<const SignatureEnds> ends,
                      std::vector<u32>& found);

struct SignatureHit {
  u32 position;
  u32 signature;
};

/// Every signature that starts from `begin` to `end`, in order of position.
std::vector<SignatureHit> find_signatures(View data, size_t begin, size_t end,
                                          std::span<const std::string_view> signatures, Tier tier = active_tier());

}  // namespace kbzip

#pragma once

#include <algorithm>
#include <bit>
#include "base/cpu.hpp"
#include "model/codec/cm/contexts.hpp"

namespace kbzip::cm {

inline constexpr size_t kLineSize = 64;

/// The tables grow with the block, so that a small one starts at once.
inline unsigned line_bits(size_t block_size) { return std::clamp<unsigned>(std::bit_width(block_size) + 1, 10, 22); }
inline unsigned match_bits(size_t block_size) { return std::clamp<unsigned>(std::bit_width(block_size), 12, 22); }

template <Tier kTier>
struct MixingKernels {
  static void encode(View block, const Content& content, Bytes& out);
  static void decode(View packed, const Content& content, MutableView block);
};

}  // namespace kbzip::cm

#pragma once

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip::bzip2 {

template <Tier kTier>
u32 crc_kernel(u32 state, View bytes);

/// bzip2's CRC-32 of `bytes`, going on from the CRC of what came before them.
u32 crc(View bytes, u32 before = 0, Tier tier = active_tier());

}  // namespace kbzip::bzip2

// The BWT of a large block, coded with RunModel.
#pragma once

#include "kbzip/options.hpp"
#include "sort/bwt.hpp"

namespace kbzip::ac {

inline constexpr size_t kMaxBlockSize = kMaxBwtSize;

/// Peak working memory for each byte of a block.
inline constexpr size_t kEncoderMemoryFactor = 16;
inline constexpr size_t kDecoderMemoryFactor = 4;

/// `block` is not empty.
Bytes encode(View block, Sorter sorter);
void decode(View packed, MutableView block);

}  // namespace kbzip::ac

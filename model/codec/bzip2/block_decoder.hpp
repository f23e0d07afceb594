#pragma once

#include <functional>

#include "base/high_bits.hpp"
#include "model/codec/bzip2/format.hpp"

namespace kbzip::bzip2 {

/// A block decoded up to its first stage. Expanding its runs may multiply it by 51, so the caller decides where.
struct ShortBlock {
  View bytes;  ///< In the thread's workspace, and good until its next block. Not yet original if `randomised`.
  u32 crc = 0;
  bool randomised = false;
};

/// `in` stands after the block's marker. Whether this returns or throws, it is left where decoding stopped.
ShortBlock decode_short_block(HighBitReader& in);

/// What a thread's workspace grows to.
inline constexpr size_t kDecoderMemory = 8 * kMiB;

using Emit = std::function<void(View)>;

/// Expands the runs of `bytes` in pieces of bounded size.
void expand_in_pieces(View bytes, const Emit& emit);

void require_block_crc(u32 stored, u32 computed);

}  // namespace kbzip::bzip2

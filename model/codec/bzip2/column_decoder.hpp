#pragma once

#include <span>

#include "base/cpu.hpp"
#include "model/codec/bzip2/block_header.hpp"
#include "sort/last_column.hpp"

namespace kbzip::bzip2 {

/// Decodes a block's symbols into `column`, and returns its rows in the form that the inverse BWT walks.
/// Whether it returns or throws, `in` is left where decoding stopped.
template <Tier kTier>
std::span<u32> decode_column(HighBitReader& in, const BlockHeader& header, LastColumn& column);

}  // namespace kbzip::bzip2

#pragma once

#include "base/cpu.hpp"
#include "codec/bzip2/block_header.hpp"
#include "sort/inverse_bwt.hpp"

namespace kbzip::bzip2 {

/// Decodes a block's symbols into `rows`, in the form that the inverse BWT walks.
/// Whether it returns or throws, `in` is left where decoding stopped.
template <Tier kTier>
LastColumn decode_column(BitReader& in, const BlockHeader& header, Array<u32>& rows);

}  // namespace kbzip::bzip2

#pragma once

#include "model/codec/bzip2/block_encoder.hpp"

namespace kbzip::bzip2 {

/// Makes the first block up to seven bits longer, so that all end at a byte's end. They decode as before.
void pad_to_whole_bytes(Blocks& blocks);

}  // namespace kbzip::bzip2

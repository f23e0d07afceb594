// libbz2: the reference engine, and the decoder of old randomised blocks.
#pragma once

#include "model/codec/bzip2/block_decoder.hpp"
#include "model/codec/bzip2/block_encoder.hpp"

namespace kbzip::bzip2 {

Blocks reference_encode(View data, int level);

/// Decodes exactly one whole stream.
void reference_decode(View stream, const Emit& emit);

}  // namespace kbzip::bzip2

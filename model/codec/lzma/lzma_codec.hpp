// A block as raw LZMA2, behind a branch filter where it holds machine code.
#pragma once

#include "model/codec/lzma/raw_stream.hpp"

namespace kbzip::lzma {

Bytes encode(View block, int level);
void decode(View packed, MutableView block);

}  // namespace kbzip::lzma

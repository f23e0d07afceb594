#pragma once

#include <span>
#include <vector>

#include "model/split/deflate/format.hpp"

namespace kbzip::deflate {

/// The header that zlib and GNU gzip give a dynamic block with these tokens, filled up with zero bits.
/// `plain` starts with the first token's bytes. Every tie is broken as they break it, and is part of the format.
Bytes usual_header(std::span<const Token> tokens, const u8* plain);

/// zlib's code lengths for these counts, of which there are at least three, up to the last that is not 0.
std::vector<u8> code_lengths(std::span<const u32> counts, unsigned longest);

}  // namespace kbzip::deflate

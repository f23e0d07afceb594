// How a piece's outline is stored: a preamble, and then a byte of flags and a few numbers for each block.
#pragma once

#include "base/byte_io.hpp"
#include "model/split/deflate/matcher.hpp"

namespace kbzip::deflate {

/// Beside the block's type, which takes the lowest two bits.
enum BlockFlag : u8 { kTypeBits = 3, kIsLast = 4, kHasOddHeader = 8, kTakesTheRest = 16, kFirstUnknownFlag = 32 };

struct Preamble {
  Settings settings;
  u8 first_bit;  ///< Where the piece starts in the byte that it shares with the one before.
  u8 last_bits;  ///< What follows it in its last byte.
};

inline void write_preamble(Bytes& out, const Preamble& preamble) {
  const Settings& settings = preamble.settings;
  out.push_back(settings.level | static_cast<u8>(settings.strategy) << 4U);
  out.push_back((settings.hash_bits - 8) | (settings.window_bits - 8) << 4U);
  out.push_back(preamble.first_bit);
  out.push_back(preamble.last_bits);
}

inline Preamble read_preamble(ByteReader& in) {
  const View bytes = in.take(4);
  const Settings settings{static_cast<u8>(bytes[0] % 16), static_cast<Strategy>(bytes[0] / 16),
                          static_cast<u8>(bytes[1] / 16 + 8), static_cast<u8>(bytes[1] % 16 + 8)};
  require(settings.level >= 1 && settings.level <= 9 && settings.strategy <= Strategy::kLiteralsOnly &&
              settings.window_bits >= 9 && settings.window_bits <= 15 && settings.hash_bits <= 16 && bytes[2] < 8,
          "a deflate stream has impossible settings");
  return {settings, bytes[2], bytes[3]};
}

}  // namespace kbzip::deflate

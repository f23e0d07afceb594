// A piece is some whole blocks of one deflate stream. Its plain bytes and its instructions remake it bit for bit.
#pragma once

#include <optional>
#include "base/byte_io.hpp"
#include "model/split/deflate/matcher.hpp"
#include "model/split/deflate/parser.hpp"

namespace kbzip::deflate {

inline constexpr size_t kMostBlocksInPiece = 4096;

struct Instructions {
  Bytes outline;      ///< The settings, and the kind and size of each block.
  Bytes corrections;  ///< Headers that are not the usual ones, and the tokens that the matcher gets wrong.
};

/// What the matcher may still spend on one piece, over all the settings that it tries.
struct StepAllowance {
  u64 left = UINT64_MAX;
  bool is_spent = false;
};

/// `bytes` ends with the byte in which `parsed` ends, and `first_bit` is below 8. `hint` has the likeliest settings.
/// Nothing if the corrections would take more than `most` bytes, or if the matcher's steps would be too many.
std::optional<Instructions> write_instructions(View bytes, unsigned first_bit, const Parsed& parsed,
                                               const Settings& hint, size_t most, StepAllowance& steps);

/// The piece's bytes, without a first one that it shares with the piece before.
Bytes remake(View outline, View corrections, View plain, size_t history);

/// The same for an encoder, which has the tokens at hand and has just predicted them.
Bytes remake_from(const Parsed& parsed, const Instructions& instructions);

}  // namespace kbzip::deflate

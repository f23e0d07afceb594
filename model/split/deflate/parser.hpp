// Takes a deflate stream apart, so that nothing about it is lost.
#pragma once

#include <vector>
#include "model/split/deflate/format.hpp"

namespace kbzip::deflate {

struct Block {
  BlockType type = BlockType::kStored;
  bool is_last = false;
  u8 padding = 0;    ///< The bits before a stored block's length.
  size_t count = 0;  ///< Of its tokens, or of its bytes if it is stored.
  Bytes header;      ///< A dynamic block's, filled up with zero bits.
};

/// Some whole blocks.
struct Parsed {
  Bytes plain;  ///< The history, and then what the blocks hold.
  size_t history = 0;
  Array<Token> tokens;
  std::vector<Block> blocks;
  u64 end_bit = 0;
  bool ran_out = false;  ///< Whether the next block needs more bytes than there were.
  size_t wasted = 0;     ///< The plain bytes of a block that was then left.

  [[nodiscard]] size_t plain_size() const { return plain.size() - history; }
  [[nodiscard]] bool is_finished() const { return !blocks.empty() && blocks.back().is_last; }
};

struct ParseLimits {
  size_t enough;  ///< No further block is begun after this many plain bytes.
  size_t most;    ///< A block that would go past this many is left.
  size_t blocks;
  size_t expected = 0;  ///< How many plain bytes will come, if that is known. It spares moving them as they grow.
};

/// Reads from `first_bit` on, and stops before any block that is damaged or unfinished.
Parsed parse(View bytes, u64 first_bit, View history, const ParseLimits& limits);

}  // namespace kbzip::deflate

// Finds deflate streams, and cuts them into pieces that can be undone side by side.
#pragma once

#include <vector>
#include "model/split/deflate/wrappers.hpp"
#include "model/split/detector.hpp"

namespace kbzip::deflate {

/// A stream of which repeats cover most, and at least this much, is left to them.
inline constexpr size_t kShortestCopy = 256;

struct DeflatePiece {
  Wrapper wrapper;
  Settings hint;
  ArrayShape pixels;
  std::vector<Interval> runs;  ///< Its own bytes.
  /// If not 0, it starts at this bit of `shared_byte`, with which the piece before ends.
  unsigned first_bit = 0;
  u8 shared_byte = 0;
  Bytes history;  ///< The plain bytes before it, as far as a match can reach.
  size_t plain_size = 0;
  size_t blocks = 0;

  [[nodiscard]] Interval span() const { return {runs.front().begin, runs.back().end}; }
  [[nodiscard]] size_t size() const;
};

/// In order and apart. The scan's hits are those of the wrappers' signatures.
std::vector<DeflatePiece> find_pieces(const Scan& scan);

}  // namespace kbzip::deflate

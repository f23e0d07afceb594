// Finds deflate streams, and cuts them into pieces that can be undone side by side.
#pragma once

#include <functional>
#include <vector>
#include "model/split/deflate/wrappers.hpp"
#include "model/split/detector.hpp"

namespace kbzip::deflate {

struct DeflatePiece {
  Wrapper wrapper;
  Settings hint;
  ArrayShape pixels;
  std::vector<Interval> runs;  ///< Its own bytes.
  /// If not 0, it starts at this bit of `shared_byte`, with which the piece before ends.
  unsigned first_bit = 0;
  u8 shared_byte = 0;
  Bytes history;  ///< The plain bytes before it, as far as a match can reach.
  Bytes lead_in;  ///< In a picture that no megablock holds whole: see row_tracker.hpp.
  size_t plain_size = 0;
  size_t blocks = 0;
  bool is_of_long_stream = false;  ///< Whether its stream holds more than a megablock.
  u64 most_steps = UINT64_MAX;     ///< Of the matcher. Under a budget, a piece that needs more stays closed after all.
  std::function<void()> on_too_slow = [] {};

  [[nodiscard]] Interval span() const { return {runs.front().begin, runs.back().end}; }
  [[nodiscard]] size_t size() const;
};

struct FoundStream {
  std::vector<DeflatePiece> pieces;  ///< Those that are worth opening, in order.
  bool is_from_zlib = true;          ///< Whether it looks as if zlib or GNU gzip wrote it.
  bool has_unread_rest = false;      ///< Since the budget could never pay for it.
  bool is_counted_as_closed = false;
};

/// In order and apart. The scan's hits are those of the wrappers' signatures.
std::vector<FoundStream> find_streams(const Scan& scan);

}  // namespace kbzip::deflate

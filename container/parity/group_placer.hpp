#pragma once

#include "container/parity/group.hpp"

namespace kbzip::parity {

/// What each group but the last covers. The last has up to twice as much.
inline constexpr u64 kGroupSize = 16 * kMiB;

/// Where an archive's groups and their runs lie, from the sizes of its windows alone.
///
/// A run can stand only behind a window. A group waits until as much again has come, since a small last group would
/// have too little parity for one hole.
struct GroupPlacer {
  unsigned percent;
  /// What no group covers yet. The last reaches the end of all so far.
  std::vector<ByteRange> open = {{0, kFileHeaderSize}};

  [[nodiscard]] u64 position() const { return open.back().offset + open.back().length; }

  /// Returns the groups whose runs follow that window.
  std::vector<Group> add_window(u64 size);

  [[nodiscard]] Group last_group(u64 tail_room) const;
};

}  // namespace kbzip::parity

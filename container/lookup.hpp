// What a read of an archive is made from.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "base/bytes.hpp"
#include "base/executor.hpp"

namespace kbzip {

/// Offsets named `to` count from the start of the range.
struct Lookup {
  using Key = std::pair<size_t, size_t>;

  struct Copy {
    size_t from;
    size_t length;
    size_t to;
  };

  struct Unit {
    u64 memory = 0;  ///< That decoding it takes on one thread.
    std::function<Bytes(Executor&)> decode;
    std::vector<Copy> copies = {};
  };

  /// Bytes that repeat those `distance` before them.
  struct Echo {
    size_t to;
    size_t length;
    size_t distance;
  };

  std::map<Key, Unit> units;
  std::vector<Echo> echoes;  ///< To be filled in after all copies, from the last to the first.
};

using Copies = std::vector<Lookup::Copy>;

}  // namespace kbzip

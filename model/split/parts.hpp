#pragma once

#include <functional>
#include <vector>
#include "base/stream_type.hpp"

namespace kbzip {

/// What a split makes of its input. Without streams, it has declined.
struct Parts {
  Bytes parameters;
  std::vector<Bytes> streams;
  std::vector<StreamType> types = {};  ///< Empty, or one for each stream.

  void add(Bytes stream, const StreamType& type) {
    streams.push_back(std::move(stream));
    types.push_back(type);
  }
};

/// A split with its settings chosen. The number of its streams may vary with the input.
using Transform = std::function<Parts(View)>;

}  // namespace kbzip

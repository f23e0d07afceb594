// The shared part of splits that keep the size and are their own inverse.
#pragma once

#include "model/split/split.hpp"

namespace kbzip {

using Rewrite = void (*)(View from, u8* to);

template <Rewrite kRewrite>
Parts rewrite_bytes(View data) {
  Parts parts;
  kRewrite(data, parts.streams.emplace_back(data.size()).data());
  return parts;
}

template <Rewrite kRewrite>
void undo_rewriting(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, 1);
  require(streams[0].size() == out.room(), "a rewritten stream has the wrong size");
  kRewrite(streams[0], out.claim(out.room()));
}

}  // namespace kbzip

// Follows a gzip or zip stream from one window into the next.
//
// Only inflating a stream from its start tells where its blocks are, and what their matches copy. So the reader does
// that for each window that ends in one, and hands on the block that the window's end has cut, with the history before
// it. That block stays closed. The next window's first piece starts after it and states its history, so each window
// still decodes by itself.
#pragma once

#include "model/split/deflate/wrappers.hpp"

namespace kbzip::deflate {

/// The streams of one search may expand to this much for each byte of theirs, which bounds the time for any input.
inline constexpr size_t kExpansionPerByte = 32;

/// The start of a block.
struct StreamPlace {
  Wrapper wrapper;
  Settings hint;
  u64 bit = 0;
  Bytes history = {};
};

/// For Detector::follow.
Bytes follow_stream(View window, View carried);

/// The first block that starts in the window, if the stream that was carried into it goes on so far.
std::optional<StreamPlace> resume_stream(View window, View carried);

}  // namespace kbzip::deflate

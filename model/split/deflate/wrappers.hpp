// The headers that deflate streams hide behind: gzip, zip, zlib, PDF and PNG.
#pragma once

#include <optional>
#include <string_view>
#include <vector>
#include "base/stream_type.hpp"
#include "model/split/deflate/matcher.hpp"
#include "model/split/layout/extents.hpp"

namespace kbzip::deflate {

enum class Wrapper : u8 { kGzip, kZip, kZlib, kPng };

std::vector<std::string_view> wrapper_signatures();
/// Of those whose streams may be longer than a window.
std::vector<std::string_view> long_wrapper_signatures();

struct WrappedStream {
  Wrapper wrapper;
  std::vector<Interval> runs;  ///< Where it may lie, in order. It may end sooner.
  Settings hint = {};
  ArrayShape pixels = {};  ///< Of a PNG that is not interlaced.
  u64 rows = 0;            ///< The same.
};

/// The stream behind the header at `at`, if there is one. The stream itself is not checked.
std::optional<WrappedStream> unwrap(View data, size_t at);

}  // namespace kbzip::deflate

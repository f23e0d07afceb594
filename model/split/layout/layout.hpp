#pragma once

#include <span>
#include <vector>
#include "model/split/split.hpp"

namespace kbzip {

/// Where the bytes of a window lie, or those of a stream that is planned like one.
struct Layout {
  std::vector<Segment> segments;
  Repeats repeats = {};
  MemberHeaders member_headers = {};
};

/// The streams of the layout split. Each group of segments has one, from kFirstGroup on.
enum LayoutStream : u8 { kRepeatList, kHeaderList, kFirstGroup };

/// `groups` has the type of each.
Parts apply_layout(View data, const Layout& layout, std::span<const StreamType> groups);

Split layout_split();

}  // namespace kbzip

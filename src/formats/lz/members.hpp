// Whole members of an lzip file.
#pragma once

#include <optional>
#include <vector>

#include "base/input.hpp"
#include "kbzip/info.hpp"

namespace kbzip {

/// Larger members, such as a whole file from lzip, are decoded as a stream. plzip -9 writes 64 MiB.
inline constexpr size_t kLargestWholeMember = 72 * kMiB;

/// Reports damage unless `member` is whole and holds at most `size` bytes.
Bytes decode_member(View member, size_t size);

struct LzMember {
  ByteRange packed;
  u64 size;  ///< As its trailer claims.
};

/// From the trailers, going back from the end of an input that has a size to its position, where it is left.
/// Nothing if anything else lies there.
std::optional<std::vector<LzMember>> locate_members(Input& in);

}  // namespace kbzip

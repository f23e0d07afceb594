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

  /// To decode it whole. Only the part of a dictionary that is used takes memory.
  [[nodiscard]] u64 memory() const { return packed.length + 2 * size; }
};

/// From the trailers, going back from the end of an input that has a size to its position, where it is left.
/// Nothing if anything else lies there.
std::optional<std::vector<LzMember>> locate_members(Input& in);

/// No checksum covers a trailer, and a wrong size would move all later bytes. Members are nearly always of one size, so
/// a neighbour's confirms it. Any other must be decoded to be sure.
bool has_confirmed_size(std::span<const LzMember> members, size_t number);

/// Moves `in` past the members that lie wholly before `offset` of the original, as far as their sizes can be checked
/// in `memory` bytes. Returns how much of the original they hold.
u64 skip_members(Input& in, u64 offset, u64 memory);

/// As `locate_members`, but nothing if a member is too large to be decoded whole.
std::optional<std::vector<LzMember>> locate_small_members(Input& in);

}  // namespace kbzip

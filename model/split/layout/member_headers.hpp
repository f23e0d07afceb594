// Bytes that an archive puts between its members. They are stored apart, so that members meet without them.
#pragma once

#include <vector>
#include "base/byte_io.hpp"

namespace kbzip {

/// `zeros` bytes of 0 at `position`, and then `bytes`.
struct MemberHeader {
  u32 position;
  u32 zeros;
  View bytes;

  [[nodiscard]] u32 end() const { return position + zeros + bytes.size(); }
};

/// In order of position, and apart.
using MemberHeaders = std::vector<MemberHeader>;

/// No member header is shorter, which bounds how many a decoder must hold.
inline constexpr u32 kShortestMemberHeader = 32;

size_t covered_size(const MemberHeaders& member_headers);

Bytes write_member_headers(const MemberHeaders& member_headers);

/// Checks that every member header lies within `size` bytes. The result points into `list`.
MemberHeaders read_member_headers(View list, size_t size);

void put_member_header(const MemberHeader& member_header, u8* data);

}  // namespace kbzip

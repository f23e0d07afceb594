#include "model/split/layout/member_headers.hpp"

#include <algorithm>

namespace kbzip {

size_t covered_size(const MemberHeaders& member_headers) {
  size_t size = 0;
  for (const MemberHeader& member_header : member_headers) size += member_header.end() - member_header.position;
  return size;
}

Bytes write_member_headers(const MemberHeaders& member_headers) {
  // Three numbers of 32 bits.
  constexpr size_t kLongestNumbers = 15;
  size_t room = 0;
  for (const MemberHeader& member_header : member_headers) room += kLongestNumbers + member_header.bytes.size();
  Bytes list;
  list.reserve(room);
  u32 end = 0;
  for (const MemberHeader& member_header : member_headers) {
    put_varint(list, member_header.position - end);
    put_varint(list, member_header.zeros);
    put_varint(list, member_header.bytes.size());
    list.append(member_header.bytes);
    end = member_header.end();
  }
  return list;
}

MemberHeaders read_member_headers(View list, size_t size) {
  MemberHeaders member_headers;
  size_t end = 0;
  for (ByteReader in(list); !in.at_end(); end = member_headers.back().end()) {
    const size_t position = end + in.varint(size - end);
    const size_t zeros = in.varint(size - position);
    const View bytes = in.take(in.varint(size - position - zeros));
    require(zeros + bytes.size() >= kShortestMemberHeader, "a member header is too short");
    member_headers.push_back({static_cast<u32>(position), static_cast<u32>(zeros), bytes});
  }
  return member_headers;
}

void put_member_header(const MemberHeader& member_header, u8* data) {
  std::fill_n(data + member_header.position, member_header.zeros, 0);
  std::copy(member_header.bytes.begin(), member_header.bytes.end(),
            data + member_header.position + member_header.zeros);
}

}  // namespace kbzip

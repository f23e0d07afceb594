
#include "container/lz/members.hpp"

#include <algorithm>
#include <utility>

#include "base/fail.hpp"
#include "model/codec/lzma/lzip.hpp"

namespace kbzip {

Bytes decode_member(View member, size_t size) {
  Bytes decoded;
  decoded.reserve(size);
  lzip::Decoder decoder;
  decoder.feed(member, [&](View bytes) {
    require(decoded.size() + bytes.size() <= size, "a member's sizes do not match");
    decoded.append(bytes);
  });
  require(decoder.between_members(), kEndsEarly);
  return decoded;
}

std::optional<std::vector<LzMember>> locate_members(Input& in) {
  // LZMA cannot do better than about 7,100 to 1.
  constexpr u64 kBestRatio = 8192;
  constexpr u64 kShortestMember = lzip::kHeaderSize + lzip::kTrailerSize;
  const u64 start = in.position();
  std::vector<LzMember> members;
  const bool is_whole = survives([&] {
    for (u64 end = in.source().size().value_or(0); end > start; end = members.back().packed.offset) {
      require(end - start >= kShortestMember, kEndsEarly);
      in.seek(end - lzip::kTrailerSize);
      const lzip::Trailer trailer = lzip::read_trailer(in.read_exactly(lzip::kTrailerSize));
      require(trailer.member_size >= kShortestMember && trailer.member_size <= end - start &&
                  trailer.data_size / kBestRatio <= trailer.member_size,
              "a member's sizes are impossible");
      in.seek(end - trailer.member_size);
      require(starts_with(in.peek(lzip::kSignature.size()), as_view(lzip::kSignature)), "a member has no header");
      members.push_back({{end - trailer.member_size, trailer.member_size}, trailer.data_size});
    }
  });
  in.seek(start);
  std::ranges::reverse(members);
  return is_whole ? std::optional(std::move(members)) : std::nullopt;
}

bool has_confirmed_size(std::span<const LzMember> members, size_t number) {
  const auto is_as_large = [&](size_t other) {
    return other < members.size() && members[other].size == members[number].size;
  };
  return is_as_large(number + 1) || (number > 0 && is_as_large(number - 1));
}

u64 skip_members(Input& in, u64 offset, u64 memory) {
  // More members of odd sizes are quicker decoded by all threads than here.
  constexpr size_t kMostDecoded = 8;
  const std::vector<LzMember> members = locate_members(in).value_or(std::vector<LzMember>());
  u64 skipped = 0;
  size_t decoded = 0;
  for (size_t i = 0; i + 1 < members.size() && members[i].size <= offset - skipped; ++i) {
    const LzMember& member = members[i];
    if (!has_confirmed_size(members, i)) {
      if (decoded == kMostDecoded || member.memory() > std::min<u64>(memory, kLargestWholeMember)) break;
      ++decoded;
      require(decode_member(in.read_exactly(member.packed.length), member.size).size() == member.size,
              "a member's sizes do not match");
    }
    in.seek(member.packed.offset + member.packed.length);
    skipped += member.size;
  }
  return skipped;
}

std::optional<std::vector<LzMember>> locate_small_members(Input& in) {
  std::optional<std::vector<LzMember>> members = locate_members(in);
  const auto is_too_large = [](const LzMember& member) {
    return std::max(member.size, member.packed.length) > kLargestWholeMember;
  };
  if (members && std::ranges::any_of(*members, is_too_large)) members.reset();
  return members;
}

}  // namespace kbzip


#include <algorithm>
#include <charconv>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.hpp"
#include "kbzip/reader.hpp"
#include "split/tar/tar_header.hpp"

namespace kbzip {
namespace {

using tar::kBlock;

constexpr u64 kLongestExtension = 16 * kMiB;
// In the header of a sparse file of GNU's, and in each block that follows it: whether another block of its map does.
constexpr size_t kHeaderIsExtended = 482;
constexpr size_t kMapIsExtended = 504;

std::string text_of(View field) { return std::string(as_text(field.first(find_byte(field, 0, 0)))); }

std::optional<u64> number_in(std::string_view text) {
  u64 number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

/// What extension headers say of the member after them, under pax's names.
using Overrides = std::map<std::string, std::string, std::less<>>;

/// Each record is "LENGTH KEY=VALUE\n".
void read_pax(std::string_view records, Overrides& overrides) {
  while (!records.empty() && records[0] != '\0') {
    const size_t space = records.find(' ');
    const size_t equals = records.find('=');
    const u64 length = number_in(records.substr(0, space)).value_or(0);
    require(space < equals && equals < length && length <= records.size(), "a pax record is damaged");
    overrides[std::string(records.substr(space + 1, equals - space - 1))] =
        records.substr(equals + 1, length - equals - 2);
    records.remove_prefix(length);
  }
}

class TarWalker {
 public:
  explicit TarWalker(const Reader& reader) : reader_(reader) {}

  std::optional<TarMember> next() {
    Overrides overrides;
    while (position_ < reader_.size()) {
      const std::vector<u8> header = reader_.read(position_, kBlock);
      if (header.size() == kBlock && std::ranges::all_of(header, [](u8 byte) { return byte == 0; })) break;
      check_header(header);
      position_ += kBlock;
      const u8 type = header[tar::kTypeOffset];
      if (!tar::is_extension(type)) return describe(header, overrides);
      const ByteRange data = pass_data(tar::size_of(header));
      require(data.length <= kLongestExtension, "a tar's extended header is too long");
      const std::vector<u8> bytes = reader_.read(data.offset, data.length);
      if (type == 'x') read_pax(as_text(bytes), overrides);
      if (type == 'L' || type == 'K') overrides[type == 'L' ? "path" : "linkpath"] = text_of(bytes);
    }
    return std::nullopt;
  }

 private:
  void check_header(View header) const {
    if (header.size() == kBlock && tar::octal_value(tar::kChecksum.of(header)) == tar::checksum_of(header)) return;
    if (position_ == 0) throw Error(ErrorKind::kUnknownFormat, "not a compressed tar archive");
    throw Error(ErrorKind::kDamaged, "the tar has no header at its byte " + std::to_string(position_));
  }

  ByteRange pass_data(u64 size) {
    require(position_ <= reader_.size() && size <= reader_.size() - position_, "the tar ends within a member");
    const ByteRange data{position_, size};
    position_ += divide_up(size, kBlock) * kBlock;
    return data;
  }

  TarMember describe(View header, const Overrides& overrides) {
    const auto stated = [&](const char* key, const std::string& otherwise) {
      return overrides.contains(key) ? overrides.at(key) : otherwise;
    };
    // GNU tar, whose magic ends in a space, keeps other things where the prefix would be.
    const std::string prefix =
        text_of(header.subspan(tar::kMagicOffset)) == "ustar" ? text_of(tar::kPrefix.of(header)) : "";
    TarMember member;
    member.path = stated("GNU.sparse.name",
                         stated("path", prefix + (prefix.empty() ? "" : "/") + text_of(tar::kName.of(header))));
    member.link = stated("linkpath", text_of(tar::kLinkName.of(header)));
    const u8 type = header[tar::kTypeOffset];
    const bool is_sparse = overrides.contains("GNU.sparse.size") || overrides.contains("GNU.sparse.realsize");
    member.type = is_sparse ? 'S' : type == '\0' || type == '7' ? '0' : static_cast<char>(type);
    for (bool is_extended = type == 'S' && header[kHeaderIsExtended] != 0; is_extended;)
      is_extended = reader_.read(pass_data(kBlock).offset, kBlock)[kMapIsExtended] != 0;
    member.data = pass_data(tar::has_data(type) ? number_in(stated("size", "")).value_or(tar::size_of(header)) : 0);
    return member;
  }

  const Reader& reader_;
  u64 position_ = 0;
};

}  // namespace

void for_each_member(const Reader& reader, const std::function<void(const TarMember&)>& visit) {
  TarWalker walker(reader);
  while (const std::optional<TarMember> member = walker.next()) visit(*member);
}

}  // namespace kbzip


#include <algorithm>
#include <charconv>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "api/damaged_content.hpp"
#include "kbzip/reader.hpp"
#include "model/split/tar/tar_header.hpp"

namespace kbzip {
namespace {

using tar::kBlock;

constexpr u64 kLongestExtension = 16 * kMiB;
constexpr u8 kSolarisExtension = 'X';
// In the header of a sparse file of GNU's, and in each block that follows it: whether another block of its map does.
constexpr size_t kHeaderIsExtended = 482;
constexpr size_t kMapIsExtended = 504;

std::string text_of(View field) { return std::string(as_text(field.first(find_byte(field, 0, 0)))); }

std::optional<u64> number_in(std::string_view text) {
  u64 number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

void require_of_tar(bool holds, const char* cause) {
  if (!holds) throw DamagedContent(cause);
}

/// Some old programs summed the bytes as signed ones.
bool has_right_checksum(View header) {
  const u64 stated = tar::octal_value(tar::kChecksum.of(header));
  const u64 high_bytes = std::ranges::count_if(header, [](u8 byte) { return byte > INT8_MAX; });
  return stated == tar::checksum_of(header) || stated == tar::checksum_of(header) - 256 * high_bytes;
}

/// What extension headers say of the member after them, under pax's names.
using Overrides = std::map<std::string, std::string, std::less<>>;

/// Each record is "LENGTH KEY=VALUE\n".
void read_pax(std::string_view records, Overrides& overrides) {
  while (!records.empty() && records[0] != '\0') {
    const size_t space = records.find(' ');
    const size_t equals = records.find('=');
    const u64 length = number_in(records.substr(0, space)).value_or(0);
    require_of_tar(space < equals && equals < length && length <= records.size(), "a pax record is damaged");
    overrides[std::string(records.substr(space + 1, equals - space - 1))] =
        records.substr(equals + 1, length - equals - 2);
    records.remove_prefix(length);
  }
}

class TarWalker {
 public:
  explicit TarWalker(const Reader& reader) : reader_(reader) {}

  /// As GNU tar does, it lists a member whose data is cut off, and looks for the next header after a damaged one.
  void walk(const std::function<void(const TarMember&)>& visit) {
    Overrides overrides;
    for (std::vector<u8> header = next_header(); !header.empty(); header = next_header()) {
      const u8 type = header[tar::kTypeOffset];
      if (tar::is_extension(type) || type == kSolarisExtension) {
        read_extension(header, overrides);
        continue;
      }
      overrides.insert(global_.begin(), global_.end());
      const TarMember member = describe(header, std::exchange(overrides, {}));
      visit(member);
      require_whole(member.data);
    }
    if (first_bad_header_)
      throw DamagedContent("the tar has no header at its byte " + std::to_string(*first_bad_header_));
  }

 private:
  /// Empty at the end.
  std::vector<u8> next_header() {
    for (;; position_ += kBlock) {
      std::vector<u8> header = reader_.read(position_, kBlock);
      const bool is_whole = header.size() == kBlock;
      if (std::ranges::all_of(header, [](u8 byte) { return byte == 0; })) return {};
      if (is_whole && has_right_checksum(header)) {
        position_ += kBlock;
        return header;
      }
      if (position_ == 0) throw Error(ErrorKind::kUnknownFormat, "not a compressed tar archive");
      require_of_tar(is_whole, "the tar ends within a header");
      first_bad_header_ = first_bad_header_.value_or(position_);
    }
  }

  void read_extension(View header, Overrides& overrides) {
    const ByteRange data = pass_data(tar::size_of(header));
    require_of_tar(data.length <= kLongestExtension, "a tar's extended header is too long");
    require_whole(data);
    const std::vector<u8> bytes = reader_.read(data.offset, data.length);
    const u8 type = header[tar::kTypeOffset];
    if (type == 'g') global_.clear();
    if (type == 'L' || type == 'K') {
      overrides[type == 'L' ? "path" : "linkpath"] = text_of(bytes);
    } else {
      read_pax(as_text(bytes), type == 'g' ? global_ : overrides);
    }
  }

  ByteRange pass_data(u64 size) {
    require_of_tar(size <= INT64_MAX, "a member's size is impossible");
    const ByteRange data{position_, size};
    position_ += divide_up(size, kBlock) * kBlock;
    return data;
  }

  void require_whole(ByteRange data) const {
    if (data.offset + data.length <= reader_.size()) return;
    // If the archive itself is cut short, this says so.
    static_cast<void>(reader_.read(reader_.size(), 1));
    throw DamagedContent("the tar ends within a member");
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
    // Tars from before ustar mark a folder by its slash alone.
    if (member.type == '0' && member.path.ends_with('/')) member.type = '5';
    for (bool is_extended = type == 'S' && header[kHeaderIsExtended] != 0; is_extended;) {
      const ByteRange map = pass_data(kBlock);
      require_whole(map);
      is_extended = reader_.read(map.offset, kBlock)[kMapIsExtended] != 0;
    }
    const bool has_data = type != '1' && type != '5';
    member.data = pass_data(has_data ? number_in(stated("size", "")).value_or(tar::size_of(header)) : 0);
    return member;
  }

  const Reader& reader_;
  u64 position_ = 0;
  Overrides global_;  // For all later members.
  std::optional<u64> first_bad_header_;
};

}  // namespace

void for_each_member(const Reader& reader, const std::function<void(const TarMember&)>& visit) {
  TarWalker(reader).walk(visit);
}

}  // namespace kbzip

#include "container/tar/header_reader.hpp"

namespace kbzip::tar {
namespace {

constexpr u64 kLongestExtensions = 64 * kMiB;
// Each member pays for what global headers say, so a long one would make time grow with the square.
constexpr size_t kLongestGlobalValue = 256;
constexpr size_t kMostExtensions = 64;

constexpr u8 kLongName = 'L';
constexpr u8 kLongLink = 'K';
constexpr u8 kGlobalExtension = 'g';
constexpr u8 kSolarisExtension = 'X';
constexpr u8 kOldSparseFile = 'S';
constexpr u8 kIncrementalFolder = 'D';

/// GNU's oldest form of a sparse file has its map in the header, and in as many blocks as it needs after that.
struct OldMap {
  size_t offset;
  size_t entries;
  size_t goes_on_offset;
};
constexpr OldMap kMapInHeader{386, 4, 482};
constexpr OldMap kMapInBlock{0, 21, 504};
constexpr Field kOldRealSize{483, 12};
constexpr size_t kOldMapNumber = 12;

std::string text_of(View field) { return std::string(as_text(field.first(find_byte(field, 0, 0)))); }

/// In octal, or where its first bit is set, in two's complement.
i64 number_of(View field) {
  constexpr u8 kIsBinary = 0x80;
  constexpr u8 kIsNegative = 0x40;
  if ((field[0] & kIsBinary) == 0) return static_cast<i64>(octal_value(field.first(find_byte(field, 1, 0))));
  u64 bits = (field[0] & kIsNegative) != 0 ? ~u64{0} : 0;
  for (const u8 byte : field.subspan(1)) bits = bits << 8U | byte;
  return static_cast<i64>(bits);
}

u64 size_in(View field) {
  const i64 size = number_of(field);
  require_of_tar(size >= 0, "a member's size is impossible");
  return size;
}

u64 stated_number(std::string_view text) {
  const std::optional<u64> number = decimal_in(text);
  require_of_tar(number.has_value(), "a number in a tar's header is damaged");
  return number.value_or(0);
}

/// Types that it does not know are files, as POSIX says.
Type type_of(u8 flag, const std::string& name) {
  if (flag == kIncrementalFolder) return Type::kFolder;
  if (!has_data(flag) || flag == 'M' || flag == 'V') return static_cast<Type>(flag);
  // Tars from before ustar mark a folder by its slash alone.
  return name.ends_with('/') ? Type::kFolder : Type::kFile;
}

Record from_fields(View header) {
  constexpr u32 kModeBits = 07777;
  const std::string magic = text_of(kMagic.of(header));
  // GNU tar, whose magic ends in a space, keeps other things where the prefix would be.
  const std::string prefix = magic == "ustar" ? text_of(kPrefix.of(header)) : "";
  Record record;
  record.flag = static_cast<char>(header[kTypeOffset]);
  record.name = prefix + (prefix.empty() ? "" : "/") + text_of(kName.of(header));
  record.link = text_of(kLinkName.of(header));
  record.mode = static_cast<u32>(number_of(kMode.of(header))) & kModeBits;
  record.user.number = number_of(kUserNumber.of(header));
  record.group.number = number_of(kGroupNumber.of(header));
  record.mtime.seconds = number_of(kTime.of(header));
  record.data.length = size_in(kSize.of(header));
  if (!magic.starts_with("ustar")) return record;
  record.user.name = text_of(kUserName.of(header));
  record.group.name = text_of(kGroupName.of(header));
  record.device_major = number_of(kDeviceMajor.of(header));
  record.device_minor = number_of(kDeviceMinor.of(header));
  return record;
}

/// `key` is what follows "GNU.sparse.".
void apply_sparse(std::string_view key, const std::string& value, Record& record) {
  if (key == "size" || key == "realsize") {
    record.size = stated_number(value);
    record.holes = std::max(record.holes, Record::Holes::kMapInHeaders);
  }
  if (key == "major" && value != "0") record.holes = Record::Holes::kMapInData;
  if (key == "offset") record.map.push_back({stated_number(value), 0});
  if (key == "numbytes" && !record.map.empty()) record.map.back().length = stated_number(value);
  if (key != "map") return;
  std::string_view rest = value;
  const auto next_number = [&] {
    const std::string_view digits = rest.substr(0, rest.find(','));
    rest.remove_prefix(std::min(rest.size(), digits.size() + 1));
    return stated_number(digits);
  };
  while (!rest.empty()) record.map.push_back({next_number(), next_number()});
}

void apply_records(const PaxRecords& records, Record& record) {
  constexpr std::string_view kSparseKey = "GNU.sparse.";
  constexpr std::string_view kEncodedAttributeKey = "LIBARCHIVE.xattr.";
  std::optional<std::string> sparse_name;
  for (const auto& [key, value] : records) {
    // The system would stop at a zero byte, so checks of the name must not see more.
    if (key == "path") record.name = text_of(as_view(value));
    if (key == "linkpath") record.link = text_of(as_view(value));
    if (key == "GNU.sparse.name") sparse_name = text_of(as_view(value));
    if (key == "uname") record.user.name = value;
    if (key == "gname") record.group.name = value;
    if (key == "uid" && !value.empty()) record.user.number = stated_number(value);
    if (key == "gid" && !value.empty()) record.group.number = stated_number(value);
    if (key == "size" && !value.empty()) record.data.length = stated_number(value);
    if (key == "mtime") record.mtime = time_in(value).value_or(record.mtime);
    if (key == kAccessListKey) record.access_list = value;
    if (key == kDefaultAccessListKey) record.default_access_list = value;
    if (key.starts_with(kSparseKey)) apply_sparse(key.substr(kSparseKey.size()), value, record);
    if (key.starts_with(kAttributeKey)) record.attributes[unescape_key(key.substr(kAttributeKey.size()))] = value;
    if (key.starts_with(kEncodedAttributeKey))
      record.attributes[unescape_key(key.substr(kEncodedAttributeKey.size()))] = from_base64(value);
  }
  if (sparse_name) record.name = *sparse_name;
}

/// What may stand for every member, with the latest value of each key.
PaxRecords shared_part(const PaxRecords& records) {
  std::map<std::string, std::string> latest;
  for (const auto& [key, value] : records) {
    const bool is_shared = key == "uid" || key == "gid" || key == "uname" || key == "gname" || key == "mtime" ||
                           key == "path" || key == "linkpath";
    if (is_shared && value.size() <= kLongestGlobalValue) latest[key] = value;
  }
  return {latest.begin(), latest.end()};
}

/// The map of GNU's form 1.0: a count and then that many pairs, each number on a line. `offset` moves past its blocks.
std::vector<ByteRange> read_map(TarBytes& bytes, u64& offset, u64 end) {
  constexpr size_t kMostDigits = 20;
  std::string text;
  const auto next_number = [&] {
    while (text.find('\n') == std::string::npos) {
      const View block = offset < end ? bytes.block_at(offset) : View();
      require_of_tar(block.size() == kBlock && text.size() <= kMostDigits, "the map of its holes is damaged");
      text += as_text(block);
      offset += kBlock;
    }
    const u64 number = stated_number(std::string_view(text).substr(0, text.find('\n')));
    text.erase(0, text.find('\n') + 1);
    return number;
  };
  std::vector<ByteRange> map;
  for (u64 left = next_number(); left > 0; --left) {
    const ByteRange range{next_number(), next_number()};
    if (range.length != 0) map.push_back(range);
  }
  return map;
}

}  // namespace

bool has_right_checksum(View block) {
  if (block.size() != kBlock) return false;
  if (is_header(block)) return true;
  const u64 high_bytes = std::ranges::count_if(block, [](u8 byte) { return byte > INT8_MAX; });
  return is_octal(kChecksum.of(block)[2]) && octal_value(kChecksum.of(block)) == checksum_of(block) - 256 * high_bytes;
}

Bytes HeaderReader::read_extension(View header, u64& offset) {
  const u64 size = size_in(kSize.of(header));
  require_of_tar(size <= kLongestExtensions, "a tar's extended header is too long");
  Bytes text = bytes_.bytes_at(offset, size);
  require_of_tar(text.size() == size, "the tar ends within a header");
  offset += padded(size);
  return text;
}

void HeaderReader::read_old_map(View header, Record& record, u64& offset) {
  record.holes = Record::Holes::kMapInHeaders;
  record.size = size_in(kOldRealSize.of(header));
  View block = header;
  for (OldMap part = kMapInHeader;; part = kMapInBlock) {
    for (size_t i = 0; i < part.entries; ++i) {
      const View entry = block.subspan(part.offset + 2 * kOldMapNumber * i, 2 * kOldMapNumber);
      const ByteRange range{size_in(entry.first(kOldMapNumber)), size_in(entry.last(kOldMapNumber))};
      if (range.length != 0) record.map.push_back(range);
    }
    if (block[part.goes_on_offset] == 0) return;
    block = bytes_.block_at(offset);
    require_of_tar(block.size() == kBlock, "the tar ends within a header");
    offset += kBlock;
  }
}

std::optional<Record> HeaderReader::read(u64& offset) {
  const u64 start = offset;
  PaxRecords own;
  View header;
  for (size_t count = 0;; ++count) {
    require_of_tar(count < kMostExtensions && offset - start <= kLongestExtensions + kEndSize,
                   "a member has too many extended headers");
    header = bytes_.block_at(offset);
    require_of_tar(header.size() == kBlock, "the tar ends within a header");
    require_of_tar(has_right_checksum(header), "a header of the tar is damaged");
    offset += kBlock;
    const u8 flag = header[kTypeOffset];
    if (!is_extension(flag) && flag != kSolarisExtension) break;
    const Bytes text = read_extension(header, offset);
    if (flag == kLongName || flag == kLongLink) {
      own.emplace(own.begin(), flag == kLongName ? "path" : "linkpath", text_of(text));
    } else if (flag == kGlobalExtension) {
      PaxRecords records;
      read_pax(as_text(text), records);
      global_ = shared_part(records);
      if (count == 0) return std::nullopt;
    } else {
      read_pax(as_text(text), own);
    }
  }
  Record record = from_fields(header);
  if (record.flag == kOldSparseFile) read_old_map(header, record, offset);
  apply_records(global_, record);
  apply_records(own, record);
  record.type = type_of(record.flag, record.name);
  record.offset = start;
  record.data.offset = offset;
  // As GNU tar has it, whatever their sizes say.
  if (record.type == Type::kHardLink || record.flag == static_cast<char>(Type::kFolder)) record.data.length = 0;
  if (record.type != Type::kFile) record.holes = Record::Holes::kNone;
  if (record.holes == Record::Holes::kNone) record.size = record.type == Type::kFile ? record.data.length : 0;
  return record;
}

std::vector<Extent> extents_of(const Record& record, TarBytes& bytes) {
  u64 in_tar = record.data.offset;
  const u64 end = in_tar + record.data.length;
  const std::vector<ByteRange> map = record.holes == Record::Holes::kNone ? std::vector{ByteRange{0, record.size}}
                                     : record.holes == Record::Holes::kMapInHeaders ? record.map
                                                                                    : read_map(bytes, in_tar, end);
  std::vector<Extent> extents;
  u64 reached = 0;
  for (const ByteRange range : map) {
    if (range.length == 0) continue;
    require_of_tar(
        range.offset >= reached && range.offset + range.length <= record.size && in_tar + range.length <= end,
        "the map of its holes is damaged");
    extents.push_back({range, in_tar});
    reached = range.offset + range.length;
    in_tar += range.length;
  }
  return extents;
}

}  // namespace kbzip::tar

#include "container/tar/header_writer.hpp"

#include "base/utf8.hpp"
#include "container/tar/pax.hpp"

namespace kbzip::tar {
namespace {

// It is the same for every member, so that it costs nothing once it is compressed.
constexpr std::string_view kExtensionName = "././@PaxHeader";
constexpr u32 kExtensionMode = 0644;
constexpr char kExtension = 'x';

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](u8 byte) { return byte <= INT8_MAX; });
}

/// A ustar header. What its fields cannot hold goes into `overflow`.
class Header {
 public:
  explicit Header(char flag) {
    block_[kTypeOffset] = flag;
    put_start(kMagic, "ustar");
    put_start(kVersion, "00");
    for (const Field field : {kMode, kUserNumber, kGroupNumber, kSize, kTime, kDeviceMajor, kDeviceMinor})
      put_octal(field, 0);
  }

  void put_start(Field field, std::string_view text) {
    std::ranges::copy(text.substr(0, field.length), &block_[field.offset]);
  }

  /// Returns false, and leaves the field as it is, if the number does not fit.
  bool put_octal(Field field, u64 number) {
    const size_t digits = field.length - 1;
    if (number >> (3 * digits) != 0) return false;
    for (size_t i = digits; i-- > 0; number /= 8) block_[field.offset + i] = '0' + number % 8;
    return true;
  }

  void put_number(Field field, const char* key, u64 number) {
    if (!put_octal(field, number)) overflow.emplace_back(key, std::to_string(number));
  }

  /// A field's encoding is unknown and a record's is UTF-8, so other systems show a record's letters rightly.
  void put_text(Field field, const char* key, const std::string& text) {
    put_start(field, text);
    if (text.size() >= field.length || (!is_ascii(text) && is_utf8(text))) add_text(key, text);
  }

  void add_text(const char* key, const std::string& text) {
    if (!is_utf8(text) && !std::exchange(is_binary_, true)) overflow.emplace(overflow.begin(), "hdrcharset", "BINARY");
    overflow.emplace_back(key, text);
  }

  void write(Bytes& out) {
    // Six digits, a zero byte and a space.
    put_octal({kChecksum.offset, kChecksum.length - 1}, checksum_of(block_));
    block_[kChecksum.offset + kChecksum.length - 1] = ' ';
    out.append(block_);
  }

  PaxRecords overflow;

 private:
  std::array<u8, kBlock> block_{};
  bool is_binary_ = false;
};

void append_padded(std::string text, Bytes& out) {
  text.resize(padded(text.size()), '\0');
  out.append(as_view(text));
}

/// GNU's form 1.0. A file that ends in a hole has an empty stretch at its end.
std::string map_text(const Record& record) {
  std::vector<ByteRange> map = record.map;
  if (map.empty() || map.back().offset + map.back().length < record.size) map.push_back({record.size, 0});
  std::string text = std::to_string(map.size()) + "\n";
  for (const ByteRange range : map) text += std::to_string(range.offset) + "\n" + std::to_string(range.length) + "\n";
  return text;
}

void put_sparse_file(const Record& record, u64 map_size, Header& header) {
  // A program that does not know the form writes the map and the bytes under this name.
  header.put_start(kName, "GNUSparseFile.0/" + record.name.substr(record.name.rfind('/') + 1));
  header.overflow.emplace_back("GNU.sparse.major", "1");
  header.overflow.emplace_back("GNU.sparse.minor", "0");
  header.add_text("GNU.sparse.name", record.name);
  header.overflow.emplace_back("GNU.sparse.realsize", std::to_string(record.size));
  u64 stored = padded(map_size);
  for (const ByteRange range : record.map) stored += range.length;
  header.put_number(kSize, "size", stored);
}

void write_extension(const PaxRecords& records, Bytes& out) {
  const std::string text = pax_text(records);
  Header header(kExtension);
  header.put_start(kName, kExtensionName);
  header.put_octal(kMode, kExtensionMode);
  header.put_octal(kSize, text.size());
  header.write(out);
  append_padded(text, out);
}

}  // namespace

void write_headers(const Record& record, Bytes& out) {
  Header header(static_cast<char>(record.type));
  const std::string map = record.holes == Record::Holes::kNone ? "" : map_text(record);
  if (map.empty()) {
    header.put_text(kName, "path", record.name);
    header.put_number(kSize, "size", record.size);
  } else {
    put_sparse_file(record, map.size(), header);
  }
  header.put_text(kLinkName, "linkpath", record.link);
  header.put_octal(kMode, record.mode);
  header.put_number(kUserNumber, "uid", record.user.number);
  header.put_number(kGroupNumber, "gid", record.group.number);
  header.put_text(kUserName, "uname", record.user.name);
  header.put_text(kGroupName, "gname", record.group.name);
  header.put_octal(kDeviceMajor, record.device_major);
  header.put_octal(kDeviceMinor, record.device_minor);
  PaxRecords& records = header.overflow;
  const bool time_fits = header.put_octal(kTime, record.mtime.seconds);
  if (!time_fits || record.mtime.nanoseconds != 0) records.emplace_back("mtime", time_text(record.mtime));
  if (!record.access_list.empty()) records.emplace_back(kAccessListKey, record.access_list);
  if (!record.default_access_list.empty()) records.emplace_back(kDefaultAccessListKey, record.default_access_list);
  for (const auto& [name, value] : record.attributes)
    records.emplace_back(std::string(kAttributeKey) + escape_key(name), value);
  if (!records.empty()) write_extension(records, out);
  header.write(out);
  append_padded(map, out);
}

}  // namespace kbzip::tar

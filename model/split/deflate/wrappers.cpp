#include "model/split/deflate/wrappers.hpp"

#include <algorithm>
#include <array>

namespace kbzip::deflate {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kGzip = "\x1F\x8B\x08";
constexpr std::string_view kZip = "PK\x03\x04";
constexpr std::string_view kPng = "\x89PNG\r\n\x1A";
constexpr std::string_view kPdfStream = "stream";
constexpr u8 kDeflateMethod = 8;

u32 big_endian_32(const u8* bytes) { return __builtin_bswap32(load<u32>(bytes)); }

std::optional<WrappedStream> up_to_the_end(Wrapper wrapper, View data, size_t begin, const Settings& hint) {
  if (begin >= data.size()) return std::nullopt;
  return WrappedStream{wrapper, {{begin, data.size()}}, hint};
}

std::optional<WrappedStream> unwrap_gzip(View data, size_t at) {
  enum Flags : u8 { kHasChecksum = 2, kHasExtra = 4, kHasName = 8, kHasComment = 16, kReserved = 0xE0 };
  constexpr size_t kHeader = 10;
  constexpr size_t kLongestText = 4 * kKiB;
  const View header = slice(data, at, kHeader + 2);
  if (header.size() < kHeader + 2 || (header[3] & kReserved) != 0) return std::nullopt;
  const u8 flags = header[3];
  at += kHeader + ((flags & kHasExtra) != 0 ? 2 + load<u16>(&header[kHeader]) : 0);
  for (const u8 text : {kHasName, kHasComment})
    at += (flags & text) != 0 ? find_byte(slice(data, at, kLongestText), 0, 0) + 1 : 0;
  at += (flags & kHasChecksum) != 0 ? 2 : 0;
  const u8 level = header[8] == 2 ? 9 : header[8] == 4 ? 1 : 6;
  return up_to_the_end(Wrapper::kGzip, data, at, {level});
}

/// The sizes are not needed, so zip64 and data descriptors make no difference.
std::optional<WrappedStream> unwrap_zip(View data, size_t at) {
  constexpr size_t kHeader = 30;
  constexpr u8 kEncrypted = 1;
  constexpr std::array<u8, 4> kLevels{6, 9, 2, 1};
  const View header = slice(data, at, kHeader);
  if (header.size() < kHeader || (header[6] & kEncrypted) != 0 || load<u16>(&header[8]) != kDeflateMethod)
    return std::nullopt;
  return up_to_the_end(Wrapper::kZip, data, at + kHeader + load<u16>(&header[26]) + load<u16>(&header[28]),
                       {kLevels[header[6] / 2 % 4]});
}

constexpr size_t kZlibHeader = 2;

std::optional<Settings> read_zlib_header(View header) {
  constexpr u8 kNeedsDictionary = 0x20;
  constexpr std::array<u8, 4> kLevels{1, 5, 6, 9};
  if (header.size() < kZlibHeader || header[0] % 16 != kDeflateMethod || header[0] >= 0x80 ||
      (header[1] & kNeedsDictionary) != 0 || (header[0] * 256 + header[1]) % 31 != 0)
    return std::nullopt;
  const u8 window_bits = std::max(9, 8 + header[0] / 16);
  return Settings{.level = kLevels[header[1] / 64], .window_bits = window_bits};
}

std::optional<WrappedStream> unwrap_zlib(View data, size_t at) {
  const std::optional<Settings> hint = read_zlib_header(slice(data, at, kZlibHeader));
  return hint ? up_to_the_end(Wrapper::kZlib, data, at + kZlibHeader, *hint) : std::nullopt;
}

/// Pixels of less than a byte count as the bytes that hold them.
ArrayShape pixel_shape(View image_header) {
  constexpr size_t kSize = 13;
  constexpr std::array<u32, 7> kChannels{1, 0, 3, 1, 2, 0, 4};
  constexpr u32 kWidest = 1U << 20U;
  if (image_header.size() != kSize || image_header[9] >= kChannels.size() || image_header[12] != 0) return {};
  const u32 width = big_endian_32(image_header.data());
  const u32 depth = image_header[8];
  const u32 channels = kChannels[image_header[9]];
  if (channels == 0 || width == 0 || width > kWidest || depth == 0 || depth > 16) return {};
  const u32 row = depth < 8 ? divide_up(size_t{width} * depth, 8) : width;
  return {.element = depth == 16 ? 2U : 1U, .channels = channels, .row = row, .big_endian = true};
}

std::optional<WrappedStream> unwrap_png(View data, size_t at) {
  constexpr size_t kChunkHeader = 8;
  constexpr size_t kChunkChecksum = 4;
  constexpr size_t kMostOtherChunks = 256;
  std::vector<Interval> runs;
  Bytes zlib_header;  // Chunks may be cut anywhere, even within this.
  View image_header;
  size_t others = 0;
  for (at += kPng.size() + 1; at + kChunkHeader <= data.size() && others < kMostOtherChunks;) {
    const std::string_view type = as_text(data.subspan(at + 4, 4));
    const size_t begin = at + kChunkHeader;
    const View body = slice(data, begin, big_endian_32(&data[at]));
    at = begin + body.size() + kChunkChecksum;
    if (type == "IHDR") image_header = body;
    if (type != "IDAT" && !runs.empty()) break;
    others += type != "IDAT" || body.empty() ? 1 : 0;
    if (type != "IDAT") continue;
    const View of_header = slice(body, 0, kZlibHeader - zlib_header.size());
    zlib_header.append(of_header);
    if (body.size() > of_header.size()) runs.push_back({begin + of_header.size(), begin + body.size()});
  }
  const std::optional<Settings> hint = read_zlib_header(zlib_header);
  if (!hint || runs.empty()) return std::nullopt;
  const ArrayShape pixels = pixel_shape(image_header);
  return WrappedStream{Wrapper::kPng, std::move(runs), *hint, pixels,
                       pixels.element == 0 ? 0 : big_endian_32(&image_header[4])};
}

}  // namespace

std::vector<std::string_view> wrapper_signatures() {
  // zlib headers with the full window. Those with a smaller one are found where a file or a PDF stream starts.
  return {kGzip, kZip, kPng, kPdfStream, "\x78\x01"sv, "\x78\x5E"sv, "\x78\x9C"sv, "\x78\xDA"sv};
}

std::vector<std::string_view> long_wrapper_signatures() { return {kGzip, kZip}; }

std::optional<WrappedStream> unwrap(View data, size_t at) {
  const std::string_view text = as_text(data.subspan(at));
  if (text.starts_with(kGzip)) return unwrap_gzip(data, at);
  if (text.starts_with(kZip)) return unwrap_zip(data, at);
  if (text.starts_with(kPng)) return unwrap_png(data, at);
  for (const std::string_view start : {"stream\r\n"sv, "stream\n"sv}) {
    if (text.starts_with(start)) return unwrap_zlib(data, at + start.size());
  }
  return unwrap_zlib(data, at);
}

}  // namespace kbzip::deflate

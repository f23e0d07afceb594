
#include <algorithm>
#include <array>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "support/files.hpp"

namespace kbzip::test {
namespace {

Data png_chunk(std::string_view type, View body) {
  const Data checked = join({bytes_of(type), copy_of(body)});
  return join({big_endian(body.size(), 4), checked, big_endian(crc32(0, checked.data(), checked.size()), 4)});
}

u8 png_prediction(size_t filter, int left, int above, int corner) {
  const auto error = [=](int guess) { return std::abs(left + above - corner - guess); };
  const int nearest = std::min({left, above, corner}, [&](int a, int b) { return error(a) < error(b); });
  return std::array{0, left, above, (left + above) / 2, nearest}[filter];
}

Data tar_header(const Member& member, u64 time) {
  Data header(512);
  const auto put = [&](size_t offset, std::string_view text) { std::ranges::copy(text, &header[offset]); };
  const auto put_octal = [&](size_t offset, size_t digits, u64 value) {
    for (; digits > 0; value /= 8) header[offset + --digits] = '0' + value % 8;
  };
  put(0, member.name);
  put(100, "0000644");
  put_octal(124, 11, member.bytes.size());
  put_octal(136, 11, time);
  put(148, "        0");
  put(257, "ustar  ");
  put_octal(148, 7, std::accumulate(header.begin(), header.end(), 0U));
  return header;
}

}  // namespace

std::string little_endian_text(u64 value, size_t width) { return {reinterpret_cast<const char*>(&value), width}; }

Data little_endian(u64 value, size_t width) { return bytes_of(little_endian_text(value, width)); }

Data big_endian(u64 value, size_t width) { return little_endian(__builtin_bswap64(value) >> (64 - 8 * width), width); }

Data deflate_of(View plain, const ZlibSettings& settings) {
  constexpr size_t kStep = 7001;
  z_stream stream{};
  deflateInit2(&stream, settings.level, Z_DEFLATED, -settings.window_bits, settings.memory_level, settings.strategy);
  Data packed(2 * plain.size() + 100);
  stream.next_out = packed.data();
  stream.avail_out = packed.size();
  for (size_t at = 0; at <= plain.size(); at += kStep) {
    const View piece = slice(plain, at, kStep);
    stream.next_in = const_cast<u8*>(piece.data());
    stream.avail_in = piece.size();
    ::deflate(&stream, at + kStep > plain.size() ? Z_FINISH : settings.flush);
  }
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

Data gzip_around(const Data& deflated, View plain) {
  const Data header{0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3};
  return join(
      {header, deflated, little_endian(crc32(0, plain.data(), plain.size()), 4), little_endian(plain.size(), 4)});
}

Data gzip_of(View plain, const ZlibSettings& settings) { return gzip_around(deflate_of(plain, settings), plain); }

Data zlib_of(View plain, const ZlibSettings& settings) {
  const unsigned header = (settings.window_bits - 8) << 12U | 0x880U;
  return join({big_endian(divide_up(header, 31) * 31, 2), deflate_of(plain, settings),
               big_endian(adler32(1, plain.data(), plain.size()), 4)});
}

Data zip_entry_of(std::string_view name, View plain) {
  const Data deflated = deflate_of(plain);
  return join({{'P', 'K', 3, 4, 20, 0, 0, 0, 8, 0, 0, 0, 0, 0},
               little_endian(crc32(0, plain.data(), plain.size()), 4),
               little_endian(deflated.size(), 4),
               little_endian(plain.size(), 4),
               little_endian(name.size(), 4),
               bytes_of(name),
               deflated});
}

Data png_of(View pixels, size_t width) {
  constexpr size_t kPixel = 3;
  constexpr size_t kChunk = 4000;
  const size_t row = kPixel * width;
  const size_t height = pixels.size() / row;
  Data filtered;
  for (size_t at = 0; at < height * row; ++at) {
    const size_t filter = at / row % 5;
    const bool has_left = at % row >= kPixel;
    const bool has_above = at >= row;
    if (at % row == 0) filtered.push_back(filter);
    filtered.push_back(pixels[at] - png_prediction(filter, has_left ? pixels[at - kPixel] : 0,
                                                   has_above ? pixels[at - row] : 0,
                                                   has_left && has_above ? pixels[at - row - kPixel] : 0));
  }
  Data file = join({bytes_of("\x89PNG\r\n\x1A\n"),
                    png_chunk("IHDR", join({big_endian(width, 4), big_endian(height, 4), {8, 2, 0, 0, 0}}))});
  const Data stream = zlib_of(filtered);
  for (size_t at = 0; at < stream.size(); at += kChunk)
    file = join({file, png_chunk("IDAT", slice(View(stream), at, kChunk))});
  return join({file, png_chunk("IEND", {})});
}

Data tar_of(const std::vector<Member>& members) {
  Data archive;
  for (const Member& member : members) {
    std::ranges::copy(join({tar_header(member, 1700000000 + archive.size() / 999), member.bytes}),
                      std::back_inserter(archive));
    archive.resize(divide_up(archive.size(), 512) * 512);
  }
  archive.resize(archive.size() + 1024);
  return archive;
}

Data wav_of(const Data& samples) {
  return join({bytes_of("RIFF"),
               little_endian(36 + samples.size(), 4),
               bytes_of("WAVEfmt "),
               {16, 0, 0, 0, 1, 0, 2, 0},
               little_endian(44100, 4),
               little_endian(176400, 4),
               {4, 0, 16, 0},
               bytes_of("data"),
               little_endian(samples.size(), 4),
               samples});
}

Data numpy_of(std::string_view type, std::string_view shape, const Data& numbers) {
  std::string header =
      "{'descr': '" + std::string(type) + "', 'fortran_order': False, 'shape': " + std::string(shape) + "}";
  header.resize(118, ' ');
  return join({bytes_of("\x93NUMPY"), {1, 0}, little_endian(header.size(), 2), bytes_of(header), numbers});
}

Data elf_of(u16 machine, const Data& code) {
  Data header(128);
  const auto put = [&](size_t offset, const Data& bytes) { std::ranges::copy(bytes, &header[offset]); };
  put(0, {0x7F, 'E', 'L', 'F', 2, 1, 1});
  put(18, little_endian(machine, 2));
  put(32, {64});                           // Where the segments' table is.
  put(54, {56, 0, 1});                     // It has one entry,
  put(64, {1, 0, 0, 0, 5, 0, 0, 0, 128});  // which is executable, and follows the header.
  put(96, little_endian(code.size(), 8));
  return join({header, code});
}

}  // namespace kbzip::test

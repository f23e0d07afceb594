// Builds files of common formats around test data.
#pragma once

#include <zlib.h>

#include <string>
#include <string_view>
#include <vector>

#include "support/samples.hpp"

namespace kbzip::test {

std::string little_endian_text(u64 value, size_t width);
Data little_endian(u64 value, size_t width);
Data big_endian(u64 value, size_t width);

struct ZlibSettings {
  int level = 6;
  int strategy = Z_DEFAULT_STRATEGY;
  int window_bits = 15;
  int memory_level = 8;
  int flush = Z_NO_FLUSH;  ///< After every few KiB.
};

/// A bare deflate stream.
Data deflate_of(View plain, const ZlibSettings& settings = {});
Data gzip_around(const Data& deflated, View plain);
Data gzip_of(View plain, const ZlibSettings& settings = {});
Data zlib_of(View plain, const ZlibSettings& settings = {});
/// A zip's local entry, without a directory.
Data zip_entry_of(std::string_view name, View plain);
/// Of RGB pixels, with all five filters in turn, and in several chunks.
Data png_of(View pixels, size_t width);

struct Member {
  std::string name;
  Data bytes;
};
Data tar_of(const std::vector<Member>& members);

/// Of 16-bit stereo.
Data wav_of(const Data& samples);
/// `type` is NumPy's, such as "<f4", and `shape` as in "(10, 20)".
Data numpy_of(std::string_view type, std::string_view shape, const Data& numbers);
/// A 64-bit ELF file with one segment of code.
Data elf_of(u16 machine, const Data& code);

}  // namespace kbzip::test

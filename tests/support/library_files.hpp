// Files that the formats' own libraries write, and files in the shape that their tools give them.
#pragma once

#include "support/samples.hpp"

namespace kbzip::test {

struct JpegSettings {
  unsigned width = 64;
  unsigned height = 48;
  int components = 3;
  int quality = 85;
  int across = 2;  ///< The first component's blocks in an MCU.
  int down = 2;
  bool is_progressive = false;
  bool is_arithmetic = false;
  unsigned restart_interval = 0;
  Data comment = {};
};
/// Of smooth shapes and some grain.
Data jpeg_of(const JpegSettings& settings, u64 seed = 1);

/// The file that these statements leave. `noise(n)` is a number that depends on n alone.
Data database_of(const std::string& statements, int reserved_bytes = 0);
/// With a table and an index. Some rows overflow their page, and some have been deleted.
Data used_database(size_t rows, size_t page_size, int reserved_bytes = 0);

Data catalogue_of(size_t messages, bool is_big_endian, u64 seed = 1);

/// An ELF library with code, and with a table of each kind of about this many rows.
Data library_of(size_t rows, size_t word, bool is_big_endian, u64 seed = 1);

}  // namespace kbzip::test

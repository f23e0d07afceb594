// Inputs for tests. They are the same on every machine.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace kbzip::test {

using Data = std::vector<u8>;

/// The standard's distributions differ between libraries, and its engines do not.
class Random {
 public:
  explicit Random(u64 seed) : engine_(seed) {}
  u64 below(u64 limit) { return engine_() % limit; }

 private:
  std::mt19937_64 engine_;
};

inline Data bytes_of(std::string_view text) { return {text.begin(), text.end()}; }
inline Data copy_of(View bytes) { return {bytes.begin(), bytes.end()}; }
Data join(std::initializer_list<Data> parts);

std::vector<std::string> sample_names();
Data sample(std::string_view name, size_t size, u64 seed = 1);

struct TableStyle {
  char separator = ',';
  char point = '.';
  std::string_view line_end = "\n";
  std::string_view preamble = {};
  std::string_view accent = "\xC3\xA9";
  bool quoted = false;
  bool holes = false;  ///< Some cells and rows are empty.
};
Data table(size_t rows, const TableStyle& style = {}, u64 seed = 1);

/// Of text whose characters are single bytes.
Data to_utf16(const Data& text, bool big_endian);

}  // namespace kbzip::test

// What the study's programs share. Each prints CSV with a header line.
#pragma once

#include <chrono>
#include <fstream>
#include <iostream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace kbzip::study {

using Data = std::vector<u8>;
using Arguments = std::vector<std::string>;

inline Data read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error(path + ": cannot be opened");
  Data data{std::istreambuf_iterator<char>(file), {}};
  if (data.empty()) throw std::runtime_error(path + ": is empty");
  return data;
}

/// Pieces of `size` bytes, the last one shorter.
inline std::vector<View> cut(View data, size_t size) {
  std::vector<View> pieces;
  for (size_t at = 0; at < data.size(); at += size) pieces.push_back(slice(data, at, size));
  return pieces;
}

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <class First, class... Rest>
void print_row(const First& first, const Rest&... rest) {
  ((std::cout << first), ..., (std::cout << ',' << rest));
  std::cout << '\n';
}

/// Calls `body` with the arguments, of which there must be at least `least`.
inline int run_program(int count, char** words, int least, const char* usage, void (*body)(const Arguments&)) {
  try {
    if (count <= least) throw std::runtime_error(std::string("usage: ") + usage);
    body({words + 1, words + count});
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}

}  // namespace kbzip::study

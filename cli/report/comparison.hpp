// What --compare finds out about one file.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "cli/report/text.hpp"
#include "kbzip/folder.hpp"

namespace kbzip::cli {

struct Usage {
  double seconds = 0;
  std::uint64_t peak_bytes = 0;
  double cpu_seconds = 0;

  [[nodiscard]] double megabytes_per_second(std::uint64_t size) const {
    return share(static_cast<double>(size) / 1e6, seconds);
  }
};

struct Measurement {
  std::string tool;
  bool is_ours = false;
  unsigned threads = 0;
  std::string command;  ///< That compressed.
  std::string version;  ///< As the tool tells it.
  std::uint64_t packed_size = 0;
  Usage compress = {};
  Usage decompress = {};
  std::string error = {};  ///< Empty if the round trip gave the file back.
};

struct Comparison {
  std::string file;
  std::uint64_t size = 0;
  std::vector<Measurement> measurements;
  bool is_folder = false;                ///< Its size is then that of its files.
  std::vector<folder::Cost> costs = {};  ///< For the report on a folder.
};

struct Field {
  const char* key;
  std::variant<std::string, std::uint64_t, double, bool> value;
};

/// One row of the JSON and of the CSV.
std::vector<Field> fields_of(const Comparison& comparison, const Measurement& measurement);

}  // namespace kbzip::cli

// What the root asks of every rank, and what each answers. All ranks run one release, so this is no file format.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "kbzip/error.hpp"
#include "kbzip/options.hpp"

namespace kbzip::mpi {

struct FileJob {
  bool compress = true;
  std::string input;
  std::string output;  ///< An existing file. Empty for a test.
  u64 input_size = 0;
  i64 input_modified = 0;
  Options options;  ///< Callbacks stay on the root.
};

/// One piece of the file, as the index lists it.
struct Entry {
  u64 number;
  u64 size;
  u64 packed_size;
  u64 hash;
};

struct Report {
  std::optional<Error> failure;
  std::vector<Entry> entries;
};

Bytes write_job(FileJob job);
FileJob read_job(View bytes);

Bytes write_report(const Report& report);
Report read_report(View bytes);

}  // namespace kbzip::mpi

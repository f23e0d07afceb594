#pragma once

#include <array>
#include <cstdio>

#include "api/libbz2/exports/exports.hpp"

namespace kbzip::libbz2 {

/// What a BZFILE is. Functions return libbz2's codes.
class File {
 public:
  File(FILE* file, bool writes) : file(file), writes(writes) {}
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  int start_writing(int level, int verbosity, int work_factor);
  int write(void* bytes, int size);
  int finish_writing();

  /// `unused` comes before what the file holds.
  int start_reading(int verbosity, int small, const void* unused, int unused_size);
  int read(void* buffer, int room);

  FILE* const file;
  const bool writes;
  int latest_status = BZ_OK;
  bz_stream stream{};

 private:
  int write_once(int action);
  [[nodiscard]] bool is_at_end() const;

  std::array<char, BZ_MAX_UNUSED> buffer_{};
};

}  // namespace kbzip::libbz2

// libbz2's low-level functions under names of our own, so that tests can have both libraries at once.
#pragma once

#include <bzlib.h>

namespace kbzip::libbz2 {

int compress_init(bz_stream* stream, int level, int verbosity, int work_factor) noexcept;
int compress(bz_stream* stream, int action) noexcept;
int compress_end(bz_stream* stream) noexcept;

int decompress_init(bz_stream* stream, int verbosity, int small) noexcept;
int decompress(bz_stream* stream) noexcept;
int decompress_end(bz_stream* stream) noexcept;

inline constexpr int kMostVerbosity = 4;

}  // namespace kbzip::libbz2

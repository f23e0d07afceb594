// The oracle for all that is bzip2.
#pragma once

#include <bzlib.h>

#include <optional>

#include "support/samples.hpp"

namespace kbzip::test {

inline Data libbz2_compress(Data data, int level) {
  Data packed(data.size() + data.size() / 50 + 600);
  auto size = static_cast<unsigned>(packed.size());
  data.reserve(1);
  BZ2_bzBuffToBuffCompress(reinterpret_cast<char*>(packed.data()), &size, reinterpret_cast<char*>(data.data()),
                           data.size(), level, 0, 0);
  packed.resize(size);
  return packed;
}

/// Reads only the first stream. Nothing if that is damaged or holds more than `limit` bytes.
inline std::optional<Data> libbz2_decompress(Data packed, size_t limit) {
  Data data(limit + 1);
  auto size = static_cast<unsigned>(data.size());
  const int status = BZ2_bzBuffToBuffDecompress(reinterpret_cast<char*>(data.data()), &size,
                                                reinterpret_cast<char*>(packed.data()), packed.size(), 0, 0);
  data.resize(size);
  return status == BZ_OK && size <= limit ? std::optional(data) : std::nullopt;
}

/// Overwrites `count` bits, the highest first.
inline void set_bits(Data& bytes, u64 position, unsigned count, u64 value) {
  for (; count-- > 0; ++position) {
    const u8 mask = 0x80U >> (position % 8);
    bytes[position / 8] = (bytes[position / 8] & ~mask) | ((value >> count & 1U) != 0 ? mask : 0);
  }
}

}  // namespace kbzip::test

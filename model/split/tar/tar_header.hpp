// The header block that ustar, GNU and pax archives share.
#pragma once

#include <numeric>
#include <span>
#include "base/bytes.hpp"

namespace kbzip::tar {

inline constexpr size_t kBlock = 512;

struct Field {
  size_t offset;
  size_t length;

  template <class Byte>
  [[nodiscard]] std::span<Byte> of(std::span<Byte> header) const {
    return header.subspan(offset, length);
  }
};

inline constexpr Field kName{0, 100};
inline constexpr Field kMode{100, 8};
inline constexpr Field kUserNumber{108, 8};
inline constexpr Field kGroupNumber{116, 8};
inline constexpr Field kSize{124, 12};
inline constexpr Field kTime{136, 12};
inline constexpr Field kChecksum{148, 8};
inline constexpr size_t kTypeOffset = 156;
inline constexpr Field kLinkName{157, 100};
inline constexpr Field kMagic{257, 6};
inline constexpr Field kVersion{263, 2};
inline constexpr Field kUserName{265, 32};
inline constexpr Field kGroupName{297, 32};
inline constexpr Field kDeviceMajor{329, 8};
inline constexpr Field kDeviceMinor{337, 8};
inline constexpr Field kPrefix{345, 155};

inline bool is_octal(u8 byte) { return byte >= '0' && byte <= '7'; }

/// The number that the field's octal digits make, whatever stands between them.
inline u64 octal_value(View field) {
  u64 value = 0;
  for (const u8 byte : field) value = is_octal(byte) ? 8 * value + (byte - '0') : value;
  return value;
}

/// The sum of the header's bytes, with spaces in place of the checksum.
inline u64 checksum_of(View header) {
  // Half a header's sum fits 16 bits, of which a vector holds twice as many.
  const auto sum_of = [](auto bytes) { return std::accumulate(bytes.begin(), bytes.end(), u16{0}); };
  const u64 sum = sum_of(header.first<kBlock / 2>()) + sum_of(header.subspan<kBlock / 2, kBlock / 2>());
  return sum - sum_of(kChecksum.of(header)) + ' ' * kChecksum.length;
}

inline bool is_header(View block) {
  return block.size() == kBlock && octal_value(kChecksum.of(block)) == checksum_of(block);
}

inline bool is_extension(u8 type) { return type == 'L' || type == 'K' || type == 'x' || type == 'g'; }

/// Links, devices and folders have no data, whatever their size says.
inline bool has_data(u8 type) { return type < '1' || type > '6'; }

inline u64 size_of(View header) {
  const View field = kSize.of(header);
  // GNU tar writes sizes from 8 GiB in binary, after a byte of 0x80.
  return field[0] == 0x80 ? load_big_endian(&field[4]) : octal_value(field);
}

}  // namespace kbzip::tar

// Numbers in whole bytes with the largest part first, so that block sorting sees their likeness.
#pragma once

#include <bit>
#include "base/byte_io.hpp"

namespace kbzip {

inline constexpr u64 kOneByteEnd = 192;
inline constexpr u64 kLongLead = 248;
inline constexpr u64 kTwoBytesEnd = kOneByteEnd + (kLongLead - kOneByteEnd) * 256;

inline void put_residual(Bytes& out, u64 code) {
  if (code < kOneByteEnd) return out.push_back(code);
  if (code < kTwoBytesEnd) return put_fixed(out, __builtin_bswap16(code - kOneByteEnd + kOneByteEnd * 256));
  const size_t length = divide_up(std::bit_width(code), 8);
  out.push_back(kLongLead + length - 1);
  out.reserve(out.size() + 8);
  store(out.extend(length), __builtin_bswap64(code << (64 - 8 * length)));
}

inline u64 read_residual(ByteReader& in) {
  const u64 lead = in.byte();
  if (lead < kOneByteEnd) return lead;
  if (lead < kLongLead) return kOneByteEnd + (lead - kOneByteEnd) * 256 + in.byte();
  u64 code = 0;
  for (const u8 byte : in.take(lead - kLongLead + 1)) code = code << 8U | byte;
  return code;
}

}  // namespace kbzip

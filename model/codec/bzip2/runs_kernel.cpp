#include "model/codec/bzip2/runs.hpp"

#include "base/fail.hpp"
#include "base/simd.hpp"

namespace kbzip::bzip2 {
KBZIP_KERNEL_BEGIN

constexpr size_t kRunStart = 4;
constexpr size_t kMaxCount = 255;

/// Copies bytes up to the next four equal ones. Returns false if the input ends or the output fills first.
inline bool copy_to_run(View in, MutableView out, Moved& moved) {
  while (moved.read + 64 + kRunStart <= in.size() && moved.written + 64 <= out.size()) {
    const u8* at = &in[moved.read];
    std::memcpy(&out[moved.written], at, 64);
    const u64 runs = equal_mask(at, at + 1) & equal_mask(at, at + 2) & equal_mask(at, at + 3);
    if (runs != 0) {
      moved.read += __builtin_ctzll(runs);
      moved.written += __builtin_ctzll(runs);
      return true;
    }
    moved.read += 64;
    moved.written += 64;
  }
  for (; moved.read < in.size() && moved.written < out.size(); out[moved.written++] = in[moved.read++]) {
    if (moved.read + kRunStart <= in.size() && load<u32>(&in[moved.read]) == in[moved.read] * 0x01010101U) return true;
  }
  return false;
}

Moved shorten_all(View in, MutableView out) {
  Moved moved;
  while (copy_to_run(in, out, moved) && moved.written + kRunStart < out.size()) {
    const u8* run = &in[moved.read];
    const size_t count =
        common_prefix(run + kRunStart - 1, run + kRunStart, std::min(kMaxCount, in.size() - moved.read - kRunStart));
    std::memcpy(&out[moved.written], run, kRunStart);
    out[moved.written + kRunStart] = static_cast<u8>(count);
    moved.read += kRunStart + count;
    moved.written += kRunStart + 1;
  }
  return moved;
}

Moved expand_all(View in, MutableView out) {
  Moved moved;
  while (copy_to_run(in, out, moved)) {
    require(moved.read + kRunStart < in.size(), "a block ends inside a run");
    const size_t length = kRunStart + in[moved.read + kRunStart];
    const size_t room = out.size() - moved.written;
    if (length > room) break;
    if (length <= 64 && room >= 64) {
      std::memset(&out[moved.written], in[moved.read], 64);
    } else {
      std::memset(&out[moved.written], in[moved.read], length);
    }
    moved.read += kRunStart + 1;
    moved.written += length;
  }
  return moved;
}

KBZIP_KERNEL_END

template <>
Moved RunKernels<kTier>::shorten(View in, MutableView out) {
  return shorten_all(in, out);
}

template <>
Moved RunKernels<kTier>::expand(View in, MutableView out) {
  return expand_all(in, out);
}

}  // namespace kbzip::bzip2

// Writes the scans of a picture again, as docs/format/jpeg.md specifies.
#pragma once

#include "base/cpu.hpp"
#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {

/// One strip's part of one scan, without stuffing. Its first and last byte may be shared with its neighbours.
struct ScanBits {
  Bytes bytes;
  unsigned first_bit = 0;
  unsigned last_bits = 0;  ///< In the last byte, or 0 if that is whole.
  struct Restart {
    u32 position;
    u8 padding;  ///< The bits of the byte before it that only fill that up. They are 0 here.
  };
  std::vector<Restart> restarts;
};

struct ScanWriting {
  const Picture& picture;
  const ScanHeader& scan;
  const ScanState& state;
  u32 overhang;  ///< The `empty_run` of the next strip.
  size_t most;   ///< It stops soon after so many bytes.
};

template <Tier kTier>
ScanBits write_scan_kernel(const ScanWriting& writing, const Strip& strip);

}  // namespace kbzip::jpeg

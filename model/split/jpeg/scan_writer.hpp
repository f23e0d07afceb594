// Writes the scans of a picture again, as docs/format/jpeg.md specifies.
#pragma once

#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {

/// One strip's part of one scan, without stuffing. Its first and last byte may be shared with its neighbours.
struct ScanBits {
  Bytes bytes;
  unsigned first_bit = 0;
  unsigned last_bits = 0;  ///< In the last byte, or 0 if that is whole.
  struct Restart {
    u32 position;
    u8 marker;
  };
  std::vector<Restart> restarts;
};

/// `overhang` is the `empty_run` of the next strip. Stops soon after `most` bytes.
ScanBits write_scan(const Picture& picture, const ScanHeader& scan, const Strip& strip, const ScanState& state,
                    u32 overhang, bool pads_with_zeros, size_t most);

/// Joins the parts of a scan, with their stuffing and markers, as far as `out` has room.
class ScanJoiner {
 public:
  explicit ScanJoiner(ByteWriter& out) : out_(out) {}

  void add(ScanBits part);
  void finish(bool pads_with_zeros);

 private:
  void put_stuffed(View bytes);

  ByteWriter& out_;
  u8 pending_ = 0;
  unsigned pending_bits_ = 0;
};

inline void put_what_fits(ByteWriter& out, View bytes) { out.put(slice(bytes, 0, out.room())); }

}  // namespace kbzip::jpeg

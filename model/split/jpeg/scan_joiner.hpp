#pragma once

#include "model/split/jpeg/outline.hpp"
#include "model/split/jpeg/scan_writer.hpp"

namespace kbzip::jpeg {

/// Joins the parts of a scan, with their stuffing and markers, as far as `out` has room.
class ScanJoiner {
 public:
  ScanJoiner(ByteWriter& out, const Outline& outline, size_t scan)
      : out_(out), fills_(outline.fills[scan]), pads_with_zeros_(outline.pads_with_zeros) {}

  /// It fills in the bits that the part left open, in a way that may be repeated.
  void add(ScanBits& part);
  void finish();

 private:
  void put_stuffed(View bytes);
  void put_restart();

  ByteWriter& out_;
  std::span<const Fill> fills_;
  bool pads_with_zeros_;
  u32 restarts_ = 0;
  u8 pending_ = 0;
  unsigned pending_bits_ = 0;
};

inline void put_what_fits(ByteWriter& out, View bytes) { out.put(slice(bytes, 0, out.room())); }

}  // namespace kbzip::jpeg

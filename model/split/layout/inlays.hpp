// Bytes that an archive puts between its members. They are stored apart, so that members meet without them.
#pragma once

#include <vector>
#include "base/byte_io.hpp"

namespace kbzip {

/// `zeros` bytes of 0 at `position`, and then `bytes`.
struct Inlay {
  u32 position;
  u32 zeros;
  View bytes;

  [[nodiscard]] u32 end() const { return position + zeros + bytes.size(); }
};

/// In order of position, and apart.
using Inlays = std::vector<Inlay>;

/// No inlay is shorter, which bounds how many a decoder must hold.
inline constexpr u32 kShortestInlay = 32;

size_t covered_size(const Inlays& inlays);

Bytes write_inlays(const Inlays& inlays);

/// Checks that every inlay lies within `size` bytes. The result points into `list`.
Inlays read_inlays(View list, size_t size);

void put_inlay(const Inlay& inlay, u8* data);

}  // namespace kbzip

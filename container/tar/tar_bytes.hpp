#pragma once

#include <optional>

#include "container/tar/record.hpp"

namespace kbzip::tar {

/// Where a tar's bytes come from. Unless it can seek, no read starts before the end of the one before.
class TarBytes {
 public:
  virtual ~TarBytes() = default;

  /// From 1 to `most` bytes, or none at the end. They are good until the next call.
  virtual View some_at(u64 offset, u64 most) = 0;

  /// Makes it able to seek if it can be, and then returns the tar's size.
  virtual std::optional<u64> start_seeking() = 0;

  /// The tar's size, once a read has met its end.
  [[nodiscard]] virtual u64 known_size() const = 0;

  /// Whether a walk should look for members beyond bytes that cannot be decoded. Otherwise it passes the error on.
  [[nodiscard]] virtual bool passes_damage() const { return true; }

  /// Fewer only at the end.
  Bytes bytes_at(u64 offset, size_t length);

  /// The latest block may be asked for again, even where nothing else can be.
  View block_at(u64 offset);

 private:
  std::optional<u64> block_offset_;
  Bytes block_;
};

inline bool is_zeros(View bytes) {
  return std::ranges::all_of(bytes, [](u8 byte) { return byte == 0; });
}

/// The offset of the first block from `offset` on that is not all zeros, or else of the tar's end.
u64 end_of_zeros(TarBytes& bytes, u64 offset);

}  // namespace kbzip::tar

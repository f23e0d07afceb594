#pragma once

#include <vector>

#include "kbzip/info.hpp"
#include "kbzip/tar_entry.hpp"
#include "model/split/tar/tar_header.hpp"

namespace kbzip::tar {

using Type = TarEntry::Type;

/// Two blocks of zeros end a tar.
inline constexpr size_t kEndSize = 2 * kBlock;
/// Most programs then fill up a record of this size.
inline constexpr size_t kUsualRecordSize = 20 * kBlock;

constexpr u64 padded(u64 size) { return divide_up(size, kBlock) * kBlock; }

/// A member, with how and where the tar stores it.
struct Record : TarEntry {
  enum class Holes { kNone, kMapInHeaders, kMapInData };

  u64 offset = 0;   ///< Of its first header.
  ByteRange data;   ///< In the tar, without padding.
  char flag = '0';  ///< The type as its header has it.
  Holes holes = Holes::kNone;
  std::vector<ByteRange> map;  ///< The stretches of a sparse file that are no holes.
  /// It was found after damage, and may be a member of another tar that this one stores.
  bool is_doubtful = false;

  [[nodiscard]] u64 end() const { return data.offset + padded(data.length); }
};

}  // namespace kbzip::tar

#pragma once

#include "container/tar/tar_bytes.hpp"

namespace kbzip::tar {

struct ResyncHints {
  u64 size = 0;       ///< Of the tar.
  std::string magic;  ///< Of its first header, if that was read.
  bool may_hold_several_tars = false;
};

struct Resumption {
  u64 offset = 0;        ///< Of a header, or the tar's size.
  u64 doubtful_end = 0;  ///< Members before this may belong to another tar that this one stores.
};

/// Finds the next member from `offset` on, after damage. `bytes` can seek.
Resumption resync(TarBytes& bytes, u64 offset, const ResyncHints& hints);

}  // namespace kbzip::tar

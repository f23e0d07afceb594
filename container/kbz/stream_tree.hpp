// From a megablock's leaves back to its bytes.
#pragma once

#include "container/kbz/plan.hpp"

namespace kbzip {

/// Takes the node's leaves from `leaves` and returns its bytes, which may lie in `storage`.
View undo_splits(const Node& node, ByteReader& leaves, Bytes& storage, Executor& executor);

struct Salvaged {
  Bytes bytes;
  Bytes lost;  ///< Not 0 for each byte that is unknown.
};

/// The same where some bytes of the leaves are lost.
Salvaged salvage_splits(const Node& node, ByteReader& leaves, ByteReader& lost);

}  // namespace kbzip

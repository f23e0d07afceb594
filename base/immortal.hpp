#pragma once

#include <utility>

namespace kbzip {

/// For a static table that is never destroyed, since a caller's threads may still use it while the process exits.
template <class T>
const T* immortal(T value) {
  return new T(std::move(value));
}

}  // namespace kbzip

#pragma once

#include "base/bytes.hpp"
#include "kbzip/io.hpp"

namespace kbzip {

/// A sink that may be able to give back what it has taken, so that far repeats need no temporary copy of it.
class ReadableSink : public Sink {
 public:
  /// A file that holds all that was written, from its first byte on, and that may be read. Otherwise -1.
  [[nodiscard]] virtual int readable_file() const = 0;
};

}  // namespace kbzip

#pragma once

#include <optional>

#include "base/descriptor.hpp"
#include "kbzip/io.hpp"

namespace kbzip {

/// What is left of the source, in a nameless temporary file that is open at its start.
Descriptor copy_to_scratch_file(Source& source);

/// Makes any source one that can seek, through a nameless temporary file where needed.
class Spool {
 public:
  explicit Spool(Source& source);
  [[nodiscard]] Source& source() { return copy_ ? *copy_ : original_; }

 private:
  Source& original_;
  Descriptor file_;
  std::optional<DescriptorSource> copy_;
};

}  // namespace kbzip

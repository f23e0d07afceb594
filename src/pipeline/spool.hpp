#pragma once

#include <cstdio>
#include <memory>
#include <optional>

#include "kbzip/io.hpp"

namespace kbzip {

/// Makes any source one that can seek, through a nameless temporary file where needed.
class Spool {
 public:
  explicit Spool(Source& source);
  [[nodiscard]] Source& source() { return copy_ ? *copy_ : original_; }

 private:
  Source& original_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::optional<DescriptorSource> copy_;
};

}  // namespace kbzip

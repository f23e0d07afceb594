#pragma once

#include "kbzip/error.hpp"

namespace kbzip {

/// Damage that is not in an archive of ours, but in a tar or in another format, so that recovery cannot help.
class DamagedContent : public Error {
 public:
  explicit DamagedContent(const std::string& cause) : Error(ErrorKind::kDamaged, cause) {}
};

}  // namespace kbzip

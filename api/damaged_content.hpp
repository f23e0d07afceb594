#pragma once

#include "kbzip/error.hpp"

namespace kbzip {

/// What `for_each_member` throws if the archive is sound, and the tar in it is not.
class DamagedTar : public Error {
 public:
  explicit DamagedTar(const std::string& cause) : Error(ErrorKind::kDamaged, cause) {}
};

}  // namespace kbzip

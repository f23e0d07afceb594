#include "base/fail.hpp"

#include <cerrno>
#include <system_error>

namespace kbzip {

void fail_damaged(const char* cause) { throw Error(ErrorKind::kDamaged, cause); }

void fail_newer(const std::string& what, unsigned number) {
  throw Error(ErrorKind::kNewerFormat, what + " " + std::to_string(number) + " needs a newer kbzip");
}

void fail_errno(const std::string& action) {
  throw Error(ErrorKind::kIo, action + ": " + std::generic_category().message(errno));
}

}  // namespace kbzip

#pragma once

#include <stdexcept>
#include <string>

#pragma GCC visibility push(default)
namespace kbzip {

/// Later releases may add kinds. The values match `kbzip_status` in the C API.
enum class ErrorKind {
  kInvalidOption = 1,  ///< An option or a range makes no sense.
  kIo = 2,             ///< A read or a write failed.
  kResources = 3,      ///< The memory cap is too low, or a thread cannot start.
  kUnknownFormat = 4,  ///< The input is not .kbz, .bz2 or .lz.
  kDamaged = 5,        ///< The input is corrupt, truncated or beyond the format's limits.
  kNewerFormat = 6,    ///< The input needs a later release.
  kCancelled = 7,      ///< The progress callback returned false.
  kInternal = 8,       ///< A fault in kbzip, such as a failed verification.
};

/// What every function throws, besides std::bad_alloc and whatever the caller's own callbacks throw.
/// The text of `what()` is for people and may change.
class Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  [[nodiscard]] ErrorKind kind() const noexcept { return kind_; }

 private:
  ErrorKind kind_;
};

}  // namespace kbzip
#pragma GCC visibility pop

#pragma once

#include <cerrno>
#include <functional>
#include <string>
#include <system_error>

namespace kbzip::folder {

enum class Trouble {
  kWarning,
  kFailure,  ///< A member was left out, or may be wrong.
  kDamage,
};

/// Gets each trouble that does not stop the work. The message names its file.
using Complain = std::function<void(Trouble trouble, const std::string& message)>;

inline std::string errno_text() { return std::generic_category().message(errno); }

}  // namespace kbzip::folder

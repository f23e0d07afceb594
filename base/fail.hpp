#pragma once

#include <string>

#include "kbzip/error.hpp"

namespace kbzip {

[[noreturn]] void fail_damaged(const char* cause);

/// For a number in an archive that this release does not know.
[[noreturn]] void fail_newer(const std::string& what, unsigned number);

/// Throws an I/O error: `action`, then the text of errno.
[[noreturn]] void fail_errno(const std::string& action);

/// A decoder's check of something that it read.
inline void require(bool holds, const char* cause) {
  if (!holds) [[unlikely]] {
    fail_damaged(cause);
  }
}

/// Runs `step`, and puts `place` in front of any damage that it reports.
template <class Step>
auto at_place(const std::string& place, Step&& step) {
  try {
    return step();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged) throw;
    throw Error(error.kind(), place + ": " + error.what());
  }
}

/// Runs `step`, and returns false if it reports damage.
template <class Step>
bool survives(Step&& step) {
  try {
    step();
    return true;
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged) throw;
    return false;
  }
}

/// Fuzzers cannot forge checksums, so their build accepts any and they reach the code behind.
template <class Checksum>
constexpr bool checksums_agree([[maybe_unused]] Checksum stored, [[maybe_unused]] Checksum computed) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  return true;
#else
  return stored == computed;
#endif
}

}  // namespace kbzip

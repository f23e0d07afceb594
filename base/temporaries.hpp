// The temporary names that a fatal signal should remove. The library notes them, and a program's handler acts.
#pragma once

#include <cstddef>
#include <string>

namespace kbzip {

inline constexpr std::size_t kMaxTemporaries = 256;

/// While it lives, `remove_temporaries` removes `name` from `folder`, which is a descriptor or AT_FDCWD.
class RemovedOnSignal {
 public:
  RemovedOnSignal(int folder, const std::string& name);
  ~RemovedOnSignal();
  RemovedOnSignal(const RemovedOnSignal&) = delete;
  RemovedOnSignal& operator=(const RemovedOnSignal&) = delete;

 private:
  std::size_t slot_ = 0;
};

/// Safe in a signal handler, after which the process must end.
void remove_temporaries();

/// A hidden name that no other file has.
std::string make_temporary_name();

}  // namespace kbzip

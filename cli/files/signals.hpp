#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace kbzip::cli {

/// Makes fatal signals remove temporary files first, and a size limit an error instead of a signal.
/// Signals that the parent ignores stay ignored.
void watch_signals();

/// Sets the line that SIGUSR1 prints. For one thread.
void set_status_line(std::string_view line);

inline constexpr std::size_t kMaxTemporaries = 256;

/// While it lives, a fatal signal removes `path`.
class RemovedOnSignal {
 public:
  explicit RemovedOnSignal(const std::string& path);
  ~RemovedOnSignal();
  RemovedOnSignal(const RemovedOnSignal&) = delete;
  RemovedOnSignal& operator=(const RemovedOnSignal&) = delete;

 private:
  std::size_t slot_ = 0;
};

}  // namespace kbzip::cli

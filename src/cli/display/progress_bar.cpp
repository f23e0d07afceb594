#include "cli/display/progress_bar.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "cli/display/console.hpp"
#include "cli/files/signals.hpp"
#include "report/text.hpp"

namespace kbzip::cli {

std::string progress_line(Progress done, std::optional<std::uint64_t> total, bool compressing, double seconds,
                          std::size_t columns) {
  const std::uint64_t plain = compressing ? done.bytes_in : done.bytes_out;
  const std::uint64_t packed = compressing ? done.bytes_out : done.bytes_in;
  const double megabytes = static_cast<double>(plain) / 1e6;
  std::string line =
      fmt::format("{:.0f} MB  {:.0f} MB/s  {:.2f}:1", megabytes, share(megabytes, seconds), share(plain, packed));
  if (total && done.bytes_in != 0) {
    constexpr std::size_t kWidth = 24;
    const double part = std::min(1.0, share(done.bytes_in, *total));
    const long left = std::lround(share(seconds, part) - seconds);
    line =
        fmt::format("[{:<{}}] {:3.0f}%  {}  {}:{:02} left", std::string(static_cast<std::size_t>(part * kWidth), '#'),
                    kWidth, 100 * part, line, left / 60, left % 60);
  }
  // A line that wraps cannot be drawn over. The figures matter more than the bar.
  return line.substr(line.size() - std::min(line.size(), columns - 1));
}

ProgressBar::~ProgressBar() {
  if (is_shown_) print_to_stderr("\r\033[K");
}

void ProgressBar::update(Progress done) {
  const Clock::time_point now = Clock::now();
  const double seconds = std::chrono::duration<double>(now - start_).count();
  set_status_line(label_ + ": " + progress_line(done, total_, compressing_, seconds, SIZE_MAX));
  if (!draws_ || now < next_drawing_) return;
  next_drawing_ = now + std::chrono::milliseconds(200);
  winsize window{};
  const std::size_t columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col != 0 ? window.ws_col : 80;
  print_to_stderr("\r" + progress_line(done, total_, compressing_, seconds, columns) + "\033[K");
  is_shown_ = true;
}

}  // namespace kbzip::cli

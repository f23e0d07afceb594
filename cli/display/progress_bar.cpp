#include "cli/display/progress_bar.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "cli/display/console.hpp"
#include "cli/files/signals.hpp"
#include "cli/report/text.hpp"

namespace kbzip::cli {

std::string ProgressBar::line_for(Progress done, double seconds) {
  constexpr std::size_t kBarWidth = 24;
  const std::uint64_t plain = compressing_ ? done.bytes_in : done.bytes_out;
  const std::uint64_t packed = compressing_ ? done.bytes_out : done.bytes_in;
  const double megabytes = static_cast<double>(plain) / 1e6;
  std::string line =
      fmt::format("{:.0f} MB  {:.0f} MB/s  {:.2f}:1", megabytes, share(megabytes, seconds), share(plain, packed));
  if (!total_ || done.bytes_in == 0) return line;

  const double part = std::min(1.0, share(done.bytes_in, *total_));
  const std::string bar(static_cast<std::size_t>(part * kBarWidth), '#');
  line = fmt::format("[{:<{}}] {:3.0f}%  {}", bar, kBarWidth, 100 * part, line);
  const std::optional<double> left = time_left_.update(seconds, part);
  if (!left) return line + "  -:-- left";
  const long whole_seconds = std::lround(*left);
  return line + fmt::format("  {}:{:02} left", whole_seconds / 60, whole_seconds % 60);
}

ProgressBar::~ProgressBar() {
  if (is_shown_) print_to_stderr("\r\033[K");
}

void ProgressBar::update(Progress done) {
  const Clock::time_point now = Clock::now();
  const double seconds = std::chrono::duration<double>(now - start_).count();
  const std::string line = line_for(done, seconds);
  set_status_line(label_ + ": " + line);
  if (!draws_ || now < next_drawing_) return;
  next_drawing_ = now + std::chrono::milliseconds(200);
  winsize window{};
  const std::size_t columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col != 0 ? window.ws_col : 80;
  // A line that wraps cannot be drawn over. The figures matter more than the bar.
  print_to_stderr("\r" + line.substr(line.size() - std::min(line.size(), columns - 1)) + "\033[K");
  is_shown_ = true;
}

}  // namespace kbzip::cli

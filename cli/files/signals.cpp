#include "cli/files/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include "base/temporaries.hpp"

namespace kbzip::cli {
namespace {

/// The handler reads one line while the other is written.
using Line = std::array<std::atomic<char>, 256>;
constinit std::array<Line, 2> status_lines;
constinit std::atomic<std::size_t> current_line = 0;

extern "C" void print_status(int /*number*/) {
  const int saved = errno;
  const Line& line = status_lines[current_line];
  std::array<char, sizeof(Line)> text{};
  std::size_t length = 0;
  for (; length + 1 < text.size() && line[length] != '\0'; ++length) text[length] = line[length];
  text[length] = '\n';
  if (length != 0 && write(STDERR_FILENO, text.data(), length + 1) < 0) errno = saved;
}

extern "C" void remove_and_die(int number) {
  remove_temporaries();
  static_cast<void>(std::signal(number, SIG_DFL));
  static_cast<void>(std::raise(number));
}

}  // namespace

void set_status_line(std::string_view line) {
  Line& spare = status_lines[1 - current_line];
  // The figures are at the end, and matter more than the start of a long name. A character is not cut in two.
  while (!line.empty() && (line.size() >= spare.size() || (line[0] & 0xC0) == 0x80)) line.remove_prefix(1);
  for (std::size_t i = 0; i <= line.size(); ++i)
    spare[i].store(i < line.size() ? line[i] : '\0', std::memory_order_relaxed);
  current_line = 1 - current_line;
}

void watch_signals() {
  struct sigaction on_request {};
  on_request.sa_handler = print_status;
  on_request.sa_flags = SA_RESTART;
  sigaction(SIGUSR1, &on_request, nullptr);
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGQUIT, SIGXCPU}) {
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action = {};
    action.sa_handler = remove_and_die;
    sigaction(number, &action, nullptr);
  }
}

}  // namespace kbzip::cli

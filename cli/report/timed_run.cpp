#include "cli/report/timed_run.hpp"

#include <sys/resource.h>
#include <sys/wait.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>

#include "base/fail.hpp"
#include "base/input.hpp"
#include "base/platform/process.hpp"

namespace kbzip::cli {
namespace {

double seconds_in(timeval time) { return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6; }

[[noreturn]] void become(Call& call) {
  constexpr int kCannotRun = 127;
  std::vector<char*> arguments(call.words.size() + 1);
  std::ranges::transform(call.words, arguments.begin(), [](std::string& word) { return word.data(); });
  // These hold default flags, which would change what is measured.
  for (const char* variable :
       {"BZIP2", "BZIP", "LBZIP2", "GZIP", "XZ_OPT", "XZ_DEFAULTS", "ZSTD_CLEVEL", "TAR_OPTIONS"})
    unsetenv(variable);
  platform::end_with_parent();
  const bool is_in_place = call.folder.empty() || chdir(call.folder.c_str()) == 0;
  if (is_in_place && dup2(call.input, STDIN_FILENO) >= 0 && dup2(call.output, STDOUT_FILENO) >= 0 &&
      dup2(call.errors, STDERR_FILENO) >= 0)
    execv(call.executable.c_str(), arguments.data());
  _exit(kCannotRun);
}

}  // namespace

int rewound(int file) {
  if (lseek(file, 0, SEEK_SET) != 0) fail_errno("cannot seek");
  return file;
}

std::string timed_run(Call call, Usage& usage) {
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = fork();
  if (child < 0) fail_errno("cannot start " + call.words[0]);
  if (child == 0) become(call);
  int status = 0;
  rusage used{};
  while (wait4(child, &status, 0, &used) < 0) {
    if (errno != EINTR) fail_errno("cannot wait for " + call.words[0]);
  }
  usage = {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), platform::peak_memory(used),
           seconds_in(used.ru_utime) + seconds_in(used.ru_stime)};
  if (WIFSIGNALED(status)) return "killed by signal " + std::to_string(WTERMSIG(status));
  return status == 0 ? "" : "exit status " + std::to_string(WEXITSTATUS(status));
}

bool same_contents(int first, int second) {
  // Small, because a child's peak memory starts at its parent's.
  constexpr size_t kStep = 8 * kKiB;
  DescriptorSource first_source(rewound(first));
  DescriptorSource second_source(rewound(second));
  Input a(first_source);
  Input b(second_source);
  for (View part = a.peek(kStep); same_bytes(part, b.peek(kStep)); part = a.peek(kStep)) {
    if (part.empty()) return true;
    b.skip(part.size());
    a.skip(part.size());
  }
  return false;
}

}  // namespace kbzip::cli

#include "cli/report/measure.hpp"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>

#include "base/descriptor.hpp"
#include "base/fail.hpp"
#include "base/input.hpp"

namespace kbzip::cli {
namespace {

int rewound(int file) {
  if (lseek(file, 0, SEEK_SET) != 0) fail_errno("cannot seek");
  return file;
}

[[noreturn]] void become(const Contender& contender, const char* direction, int input, int output) {
  std::vector<std::string> words = contender.words;
  words.emplace_back(direction);
  std::vector<char*> arguments(words.size() + 1);
  std::transform(words.begin(), words.end(), arguments.begin(), [](std::string& word) { return word.data(); });
  // These hold default flags, which would change what is measured.
  for (const char* variable : {"BZIP2", "BZIP", "LBZIP2", "XZ_OPT", "XZ_DEFAULTS", "ZSTD_CLEVEL"}) unsetenv(variable);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (dup2(input, STDIN_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0)
    execv(contender.executable.c_str(), arguments.data());
  _exit(127);
}

/// Returns what went wrong, or nothing.
std::string run(const Contender& contender, const char* direction, int input, int output, Usage& usage) {
  rewound(input);
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = fork();
  if (child < 0) fail_errno("cannot start " + contender.label);
  if (child == 0) become(contender, direction, input, output);
  int status = 0;
  rusage used{};
  while (wait4(child, &status, 0, &used) < 0) {
    if (errno != EINTR) fail_errno("cannot wait for " + contender.label);
  }
  usage = {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), used.ru_maxrss * kKiB};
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

}  // namespace

Measurement measure(const Contender& contender, int input) {
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
  Measurement result;
  result.tool = contender.label;
  result.is_ours = contender.is_ours;
  result.threads = contender.threads;
  const Descriptor packed = make_scratch_file();
  const Descriptor restored = make_scratch_file();
  result.error = run(contender, "-c", input, packed.get(), result.compress);
  if (!result.error.empty()) return result;
  result.packed_size = lseek(packed.get(), 0, SEEK_END);
  result.error = run(contender, "-dc", packed.get(), restored.get(), result.decompress);
  if (result.error.empty() && !same_contents(input, restored.get())) result.error = "the restored bytes differ";
  return result;
}

}  // namespace kbzip::cli

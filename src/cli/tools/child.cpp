
#include "cli/tools/child.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <exception>

#include "base/fail.hpp"

namespace kbzip::cli {
namespace {

pid_t start(std::vector<std::string> words, const Descriptor& input) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (input.is_open()) posix_spawn_file_actions_adddup2(&actions, input.get(), STDIN_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  errno = error;
  if (error != 0) fail_errno("cannot run " + words[0]);
  return child;
}

bool has_lost_its_reader(const Descriptor& pipe) {
  pollfd watched{pipe.get(), 0, 0};
  return poll(&watched, 1, 0) > 0;
}

}  // namespace

int run_child(const std::vector<std::string>& words, const std::function<void(int)>& feed) {
  std::array<int, 2> ends{-1, -1};
  if (feed && pipe2(ends.data(), O_CLOEXEC) != 0) fail_errno("cannot make a pipe");
  Descriptor pipe(ends[1]);
  const pid_t child = start(words, Descriptor(ends[0]));

  // A pager has a use for Ctrl-C, and must not be left alone with the terminal.
  const auto on_interrupt = words[0] == "less" ? std::signal(SIGINT, SIG_IGN) : SIG_ERR;
  const auto on_closed_pipe = std::signal(SIGPIPE, SIG_IGN);
  std::exception_ptr failure;
  try {
    if (feed) feed(pipe.get());
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kIo || !has_lost_its_reader(pipe)) failure = std::current_exception();
  } catch (...) {
    failure = std::current_exception();
  }
  pipe = Descriptor();
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  static_cast<void>(std::signal(SIGPIPE, on_closed_pipe));
  if (on_interrupt != SIG_ERR) static_cast<void>(std::signal(SIGINT, on_interrupt));
  if (failure) std::rethrow_exception(failure);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::string share_with_children(const Descriptor& file) {
  if (fcntl(file.get(), F_SETFD, 0) != 0 || lseek(file.get(), 0, SEEK_SET) != 0)
    fail_errno("cannot share a temporary file");
  return "/dev/fd/" + std::to_string(file.get());
}

}  // namespace kbzip::cli

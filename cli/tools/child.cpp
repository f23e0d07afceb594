
#include "cli/tools/child.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <exception>
#include <future>

#include "base/bytes.hpp"
#include "base/fail.hpp"
#include "base/platform/process.hpp"
#include "kbzip/io.hpp"

namespace kbzip::cli {
namespace {

struct Pipe {
  Descriptor reading;
  Descriptor writing;
};

Pipe make_pipe() {
  std::array<int, 2> ends{};
  if (!platform::make_pipe(ends)) fail_errno("cannot make a pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

/// If it fails, closing the pipe ends the child as a closed output would.
void relay_output(Descriptor pipe, std::string heading) {
  DescriptorSource in(pipe.get());
  DescriptorSink out(STDOUT_FILENO, "standard output");
  Bytes buffer(64 * kKiB);
  while (const size_t count = in.read(buffer)) {
    out.write(as_view(std::exchange(heading, "")));
    out.write(View(buffer).first(count));
  }
}

pid_t start(std::vector<std::string> words, int input, int output) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (input >= 0) posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  if (output >= 0) posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(), platform::environment());
  posix_spawn_file_actions_destroy(&actions);
  errno = error;
  if (error != 0) fail_errno("cannot run " + words[0]);
  return child;
}

bool has_lost_its_reader(int pipe) {
  pollfd watched{pipe, 0, 0};
  return poll(&watched, 1, 0) > 0;
}

/// Runs `step`, which writes to `pipe`, and returns what it threw, unless that was only for want of a reader.
std::exception_ptr failure_of(const std::function<void()>& step, int pipe) {
  try {
    step();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kIo || !has_lost_its_reader(pipe)) return std::current_exception();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace

int run_child(const std::vector<std::string>& words, const ChildStreams& streams) {
  Pipe input = streams.feed ? make_pipe() : Pipe();
  Pipe output = streams.heading.empty() ? Pipe() : make_pipe();
  const pid_t child = start(words, streams.feed ? input.reading.get() : streams.input,
                            streams.heading.empty() ? streams.output : output.writing.get());
  input.reading = Descriptor();
  output.writing = Descriptor();

  // A pager has a use for Ctrl-C, and must not be left alone with the terminal.
  const auto on_interrupt = words[0] == "less" ? std::signal(SIGINT, SIG_IGN) : SIG_ERR;
  const auto on_closed_pipe = std::signal(SIGPIPE, SIG_IGN);
  std::future<void> relay;
  if (output.reading.is_open())
    relay = std::async(std::launch::async, relay_output, std::move(output.reading), streams.heading);
  std::exception_ptr failure;
  if (streams.feed) failure = failure_of([&] { streams.feed(input.writing.get()); }, input.writing.get());
  input.writing = Descriptor();
  if (relay.valid() && !failure) failure = failure_of([&] { relay.get(); }, STDOUT_FILENO);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  static_cast<void>(std::signal(SIGPIPE, on_closed_pipe));
  if (on_interrupt != SIG_ERR) static_cast<void>(std::signal(SIGINT, on_interrupt));
  if (failure) std::rethrow_exception(failure);
  return WIFEXITED(status) ? WEXITSTATUS(status) : kKilledBy + WTERMSIG(status);
}

std::string share_with_children(const Descriptor& file) {
  if (fcntl(file.get(), F_SETFD, 0) != 0 || lseek(file.get(), 0, SEEK_SET) != 0)
    fail_errno("cannot share a temporary file");
  return "/dev/fd/" + std::to_string(file.get());
}

}  // namespace kbzip::cli

#include "cli/report/scratch_folder.hpp"

#include <sys/stat.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <filesystem>

#include "base/fail.hpp"
#include "base/short_path.hpp"
#include "cli/files/folders.hpp"

namespace kbzip::cli {
namespace {

void remove_tree(const std::string& path) {
  const auto ignore = [](const std::string& /*path*/) {};
  const auto open_up = [](const std::string& folder) { return chmod(ShortPath(folder).c_str(), S_IRWXU) == 0; };
  walk_folder(path, {.take = ignore, .complain = ignore, .enters = open_up});
  std::error_code error;
  std::filesystem::remove_all(path, error);
}

}  // namespace

ScratchFolder::ScratchFolder() : path_(absolute(std::filesystem::temp_directory_path()) / "kbzip-XXXXXX") {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) fail_errno("cannot make a pipe");
  const Descriptor watched(ends[0]);
  lifeline_ = Descriptor(ends[1]);
  // The remover keeps them blocked, so that Ctrl-C does not end it too.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  const bool is_made = mkdtemp(path_.data()) != nullptr;
  remover_ = is_made ? fork() : -1;
  if (remover_ == 0) {
    lifeline_ = Descriptor();
    char unused = 0;
    if (read(watched.get(), &unused, 1) == 0) remove_tree(path_);
    _exit(0);
  }
  const int error = errno;
  if (is_made && remover_ < 0) rmdir(path_.c_str());
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  errno = error;
  if (remover_ < 0) fail_errno("cannot make a temporary folder");
}

ScratchFolder::~ScratchFolder() {
  lifeline_ = Descriptor();
  while (waitpid(remover_, nullptr, 0) < 0 && errno == EINTR) continue;
}

}  // namespace kbzip::cli

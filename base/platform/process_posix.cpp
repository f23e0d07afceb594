#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include <climits>
#include <cstdlib>

#include "base/platform/process.hpp"

namespace kbzip::platform {

std::optional<CpuSet> cpus_of(pid_t /*process*/) { return std::nullopt; }

bool bind_to(const CpuSet& /*cpus*/) { return false; }

unsigned usable_cpus() { return std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)); }

std::optional<u64> container_memory() { return std::nullopt; }

MappedMemory mapped_memory() { return {}; }

void forget_pages([[maybe_unused]] void* pages, [[maybe_unused]] size_t size) {
#ifndef __EMSCRIPTEN__
  // posix_madvise may do nothing, but fresh pages in their place free the old ones.
  static_cast<void>(mmap(pages, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
#endif
}

bool make_pipe(std::array<int, 2>& ends) {
  if (pipe(ends.data()) != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return true;
}

mode_t current_umask() {
  // POSIX tells it only by changing it, so this watches what it does to a new folder.
  constexpr mode_t kClosedToOthers = S_IRWXG | S_IRWXO;
  constexpr mode_t kAllRights = S_IRWXU | kClosedToOthers;
  std::string parent = "/tmp/kbzip-XXXXXX";
  if (mkdtemp(parent.data()) == nullptr) return kClosedToOthers;
  const std::string probe = parent + "/probe";
  struct stat status {};
  const bool is_known = mkdir(probe.c_str(), kAllRights) == 0 && stat(probe.c_str(), &status) == 0;
  rmdir(probe.c_str());
  rmdir(parent.c_str());
  return is_known ? ~status.st_mode & kAllRights : kClosedToOthers;
}

const char* trusted_variable(const char* name) {
  return getuid() == geteuid() && getgid() == getegid() ? std::getenv(name) : nullptr;
}

std::string own_program() {
#ifdef __APPLE__
  std::array<char, PATH_MAX> path{};
  u32 size = path.size();
  return _NSGetExecutablePath(path.data(), &size) == 0 ? path.data() : "";
#else
  // POSIX has no call for it, and several systems have this link.
  constexpr const char* kLink = "/proc/self/exe";
  return access(kLink, X_OK) == 0 ? kLink : "";
#endif
}

std::string cpu_name() { return ""; }

void end_with_parent() {}

}  // namespace kbzip::platform

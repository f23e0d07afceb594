#include <fcntl.h>

#include <array>
#include <cerrno>
#include <climits>
#include <filesystem>

#include "base/platform/files.hpp"

namespace kbzip::platform {

Descriptor open_folder(int parent, const char* path, Links links) {
#if defined(O_SEARCH)
  constexpr int kAccess = O_SEARCH;
#elif defined(O_PATH)
  // The GNU C library's name for POSIX's O_SEARCH.
  constexpr int kAccess = O_PATH;
#else
  constexpr int kAccess = O_RDONLY;
#endif
  return Descriptor(
      openat(parent, path, kAccess | O_DIRECTORY | O_CLOEXEC | (links == Links::kRefuse ? O_NOFOLLOW : 0)));
}

std::string own_descriptors() { return "/dev/fd"; }

std::string path_of(int descriptor) {
#ifdef F_GETPATH
  // On macOS, a path cannot go on through /dev/fd.
  if (std::array<char, PATH_MAX> path{}; fcntl(descriptor, F_GETPATH, path.data()) == 0) return path.data();
#endif
  return own_descriptors() + "/" + std::to_string(descriptor);
}

bool holds_descriptor_links(const std::string& folder) {
  std::error_code error;
  return std::filesystem::equivalent(folder, own_descriptors(), error);
}

Descriptor open_nameless_file(int /*folder*/, mode_t /*mode*/) { return Descriptor(); }

bool link_nameless_file(int /*file*/, int /*folder*/, const char* /*name*/) {
  errno = ENOSYS;
  return false;
}

bool rename_without_replacing(int /*folder*/, const char* /*from*/, const char* /*to*/) {
  errno = ENOSYS;
  return false;
}

Descriptor make_memory_file() { return make_scratch_file(); }

bool make_special_file(int folder, const char* name, mode_t mode, dev_t device) {
  // macOS has mknodat only from version 13.
  const std::string path = path_of(folder) + "/" + name;
  return (S_ISFIFO(mode) ? mkfifo(path.c_str(), mode & ~S_IFMT) : mknod(path.c_str(), mode, device)) == 0;
}

void start_syncing(int /*file*/, ByteRange /*range*/) {}

bool sync_file(int file) {
#ifdef F_FULLFSYNC
  // On macOS, fsync leaves the data in the drive's cache. Only some file systems lack this call.
  if (fcntl(file, F_FULLFSYNC) == 0) return true;
  if (errno != ENOTSUP && errno != ENOTTY && errno != EINVAL) return false;
#endif
  // EINVAL means that the file system has nothing to sync.
  return fsync(file) == 0 || errno == EINVAL;
}

bool sync_file_system(std::span<const int> /*files*/) { return false; }

}  // namespace kbzip::platform

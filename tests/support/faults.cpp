// Preloaded into a program, makes the system fail it at an exact point. Only files in FAULT_FOLDER are affected.
//
//   FAULT_CALL    read, write or fsync
//   FAULT_AFTER   how many such calls succeed first
//   FAULT_ERRNO   what the later ones fail with, or
//   FAULT_SIGNAL  what the process gets instead, or
//   FAULT_APPEND  a file that gains a byte instead
//   FAULT_NO_TMPFILE  the file system has no nameless files
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

std::string setting(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

int number(const char* name) { return static_cast<int>(std::strtol(setting(name).c_str(), nullptr, 10)); }

bool strikes(const char* call, int descriptor) {
  static std::atomic<int> calls = 0;
  if (setting("FAULT_CALL") != call) return false;
  std::array<char, PATH_MAX> path{};
  if (readlink(("/proc/self/fd/" + std::to_string(descriptor)).c_str(), path.data(), path.size() - 1) < 0 ||
      !std::string(path.data()).starts_with(setting("FAULT_FOLDER")) || calls++ < number("FAULT_AFTER")) {
    return false;
  }
  if (number("FAULT_SIGNAL") != 0) static_cast<void>(std::raise(number("FAULT_SIGNAL")));
  if (std::FILE* file = std::fopen(setting("FAULT_APPEND").c_str(), "a")) {
    static_cast<void>(std::fputc('x', file));
    static_cast<void>(std::fclose(file));
  }
  errno = number("FAULT_ERRNO");
  return errno != 0;
}

template <class Result, class... Arguments>
Result call_real(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

template <class... Arguments>
ssize_t transfer(const char* kind, const char* name, int descriptor, Arguments... arguments) {
  return strikes(kind, descriptor) ? -1 : call_real<ssize_t>(name, descriptor, arguments...);
}

}  // namespace

// Under labels, because the C library's headers define some of these names inline.
#pragma GCC visibility push(default)
ssize_t faulty_read(int file, void* to, size_t size) __asm__("read");
ssize_t faulty_pread(int file, void* to, size_t size, off_t at) __asm__("pread");
ssize_t faulty_preadv(int file, const iovec* to, int count, off_t at) __asm__("preadv");
ssize_t faulty_write(int file, const void* from, size_t size) __asm__("write");
ssize_t faulty_pwrite(int file, const void* from, size_t size, off_t at) __asm__("pwrite");
ssize_t faulty_pwritev(int file, const iovec* from, int count, off_t at) __asm__("pwritev");
int faulty_fsync(int file) __asm__("fsync");
int faulty_open(const char* path, int flags, mode_t mode) __asm__("open");
#pragma GCC visibility pop

ssize_t faulty_read(int file, void* to, size_t size) { return transfer("read", "read", file, to, size); }
ssize_t faulty_pread(int file, void* to, size_t size, off_t at) {
  return transfer("read", "pread", file, to, size, at);
}
ssize_t faulty_preadv(int file, const iovec* to, int count, off_t at) {
  return transfer("read", "preadv", file, to, count, at);
}
ssize_t faulty_write(int file, const void* from, size_t size) { return transfer("write", "write", file, from, size); }
ssize_t faulty_pwrite(int file, const void* from, size_t size, off_t at) {
  return transfer("write", "pwrite", file, from, size, at);
}
ssize_t faulty_pwritev(int file, const iovec* from, int count, off_t at) {
  return transfer("write", "pwritev", file, from, count, at);
}
int faulty_fsync(int file) { return strikes("fsync", file) ? -1 : call_real<int>("fsync", file); }

int faulty_open(const char* path, int flags, mode_t mode) {
  if ((flags & O_TMPFILE) != O_TMPFILE || number("FAULT_NO_TMPFILE") == 0)
    return call_real<int>("open", path, flags, mode);
  errno = EOPNOTSUPP;
  return -1;
}

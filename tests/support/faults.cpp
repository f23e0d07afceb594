// Preloaded into a program, makes the system fail it at an exact point. Only files in FAULT_FOLDER are affected.
//
//   FAULT_CALL    read, write or fsync
//   FAULT_AFTER   how many such calls succeed first
//   FAULT_ERRNO   what the later ones fail with, or
//   FAULT_SIGNAL  what the process gets instead, or
//   FAULT_APPEND  a file that gains a byte instead
//   FAULT_NO_TMPFILE  the file system has no nameless files
//
// These affect the whole process:
//
//   FAULT_ENCODER  libbz2 and liblzma encode other bytes than they are given
//   FAULT_CPUS     how many CPUs there seem to be
//   FAULT_CGROUP   a folder that stands for "/" in the paths of cgroup files
//   FAULT_THREADS  how many threads can start
//   FAULT_THROW    reading a file in FAULT_FOLDER throws what nobody expects
#include <bzlib.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <lzma.h>
#include <sched.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <vector>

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
  if (number("FAULT_THROW") != 0) throw std::logic_error("a fault");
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
int faulty_open(int folder, const char* path, int flags, mode_t mode) __asm__("openat");
FILE* faulty_fopen(const char* path, const char* mode) __asm__("fopen64");
int faulty_affinity(pid_t process, size_t size, cpu_set_t* cpus) __asm__("sched_getaffinity");
int faulty_thread(void* thread, const void* settings, void* body, void* argument) __asm__("pthread_create");
int faulty_bzip2(char* to, unsigned* room, char* from, unsigned size, int level, int noise,
                 int work) __asm__("BZ2_bzBuffToBuffCompress");
lzma_ret faulty_lzma(lzma_stream* stream, lzma_action action) __asm__("lzma_code");
#pragma GCC visibility pop

FILE* faulty_fopen(const char* path, const char* mode) {
  const bool is_moved = std::strstr(path, "/cgroup") != nullptr;
  return call_real<FILE*>("fopen64", ((is_moved ? setting("FAULT_CGROUP") : "") + path).c_str(), mode);
}
int faulty_affinity(pid_t process, size_t size, cpu_set_t* cpus) {
  if (number("FAULT_CPUS") == 0) return call_real<int>("sched_getaffinity", process, size, cpus);
  CPU_ZERO_S(size, cpus);
  for (int cpu = 0; cpu < number("FAULT_CPUS"); ++cpu) CPU_SET_S(cpu, size, cpus);
  return 0;
}
int faulty_thread(void* thread, const void* settings, void* body, void* argument) {
  static std::atomic<int> started = 0;
  if (!setting("FAULT_THREADS").empty() && started++ >= number("FAULT_THREADS")) return EAGAIN;
  return call_real<int>("pthread_create", thread, settings, body, argument);
}
int faulty_bzip2(char* to, unsigned* room, char* from, unsigned size, int level, int noise, int work) {
  std::string other(from, size);
  other[size / 2] ^= number("FAULT_ENCODER");
  return call_real<int>("BZ2_bzBuffToBuffCompress", to, room, other.data(), size, level, noise, work);
}
lzma_ret faulty_lzma(lzma_stream* stream, lzma_action action) {
  if (action != LZMA_FINISH || stream->avail_in == 0) return call_real<lzma_ret>("lzma_code", stream, action);
  const uint8_t* const given = stream->next_in;
  std::vector<uint8_t> other(given, given + stream->avail_in);
  other[other.size() / 2] ^= number("FAULT_ENCODER");
  stream->next_in = other.data();
  const auto status = call_real<lzma_ret>("lzma_code", stream, action);
  stream->next_in = given + (stream->next_in - other.data());
  return status;
}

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

int faulty_open(int folder, const char* path, int flags, mode_t mode) {
  if ((flags & O_TMPFILE) != O_TMPFILE || number("FAULT_NO_TMPFILE") == 0)
    return call_real<int>("openat", folder, path, flags, mode);
  errno = EOPNOTSUPP;
  return -1;
}

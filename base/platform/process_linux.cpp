#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "base/platform/cgroups.hpp"
#include "base/platform/process.hpp"

namespace kbzip::platform {
namespace {

using SystemCpuSet = std::array<cpu_set_t, kMostCpus / CPU_SETSIZE>;

/// From a file of lines such as "Umask:\t0022".
std::string value_in(const char* path, std::string_view key) {
  std::ifstream lines(path);
  for (std::string line; std::getline(lines, line);) {
    const size_t start = line.find_first_not_of(": \t", line.find(':'));
    if (line.starts_with(key) && start != std::string::npos) return line.substr(start);
  }
  return "";
}

}  // namespace

std::optional<CpuSet> cpus_of(pid_t process) {
  SystemCpuSet mask{};
  if (sched_getaffinity(process, sizeof mask, mask.data()) != 0) return std::nullopt;
  CpuSet cpus;
  for (size_t cpu = 0; cpu < kMostCpus; ++cpu) cpus[cpu] = CPU_ISSET_S(cpu, sizeof mask, mask.data());
  return cpus;
}

bool bind_to(const CpuSet& cpus) {
  SystemCpuSet mask{};
  for (size_t cpu = 0; cpu < kMostCpus; ++cpu) {
    if (cpus[cpu]) CPU_SET_S(cpu, sizeof mask, mask.data());
  }
  return sched_setaffinity(0, sizeof mask, mask.data()) == 0;
}

unsigned usable_cpus() {
  const auto cpus = static_cast<unsigned>(cpus_of(0).value_or(CpuSet(1)).count());
  return std::min(cpus, cgroup_cpu_limit("/").value_or(cpus));
}

std::optional<u64> container_memory() { return cgroup_memory_limit("/"); }

MappedMemory mapped_memory() {
  // The first field counts all mapped pages, and the sixth those of data and stacks.
  std::array<u64, 6> pages{};
  std::ifstream usage("/proc/self/statm");
  for (u64& count : pages) usage >> count;
  const u64 page_size = sysconf(_SC_PAGESIZE);
  return {pages.front() * page_size, pages.back() * page_size};
}

void forget_pages(void* pages, size_t size) { madvise(pages, size, MADV_DONTNEED); }

bool make_pipe(std::array<int, 2>& ends) { return pipe2(ends.data(), O_CLOEXEC) == 0; }

mode_t current_umask() {
  constexpr int kOctal = 8;
  const std::string stated = value_in("/proc/self/status", "Umask");
  if (!stated.empty()) return std::stoul(stated, nullptr, kOctal);
  // Without /proc it must be changed for a moment, and then to a value that opens no file to others.
  const mode_t mask = umask(S_IRWXG | S_IRWXO);
  umask(mask);
  return mask;
}

const char* trusted_variable(const char* name) { return secure_getenv(name); }

std::string own_program() { return "/proc/self/exe"; }

std::string cpu_name() { return value_in("/proc/cpuinfo", "model name"); }

void end_with_parent() { prctl(PR_SET_PDEATHSIG, SIGTERM); }

}  // namespace kbzip::platform

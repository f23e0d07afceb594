// What differs between systems in a process, its memory and its machine.
#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <array>
#include <optional>
#include <string>

#include <bitset>
#include "base/bytes.hpp"

namespace kbzip::platform {

inline constexpr size_t kMostCpus = 8192;
using CpuSet = std::bitset<kMostCpus>;

/// The CPUs that a process is bound to. 0 means this one. Nothing if the system does not tell.
std::optional<CpuSet> cpus_of(pid_t process);

/// Binds this process to those of `cpus` that the system grants it.
bool bind_to(const CpuSet& cpus);

/// How many CPUs this process may run on, within any quota.
unsigned usable_cpus();

/// The memory that a container grants this process.
std::optional<u64> container_memory();

struct MappedMemory {
  u64 all = 0;
  u64 data = 0;  ///< With the stacks.
};
/// Zeros where the system does not tell.
MappedMemory mapped_memory();

/// Zeroed pages, which start at a multiple of `alignment`. Null if there are none.
void* map_pages(size_t size, size_t alignment);
void unmap_pages(void* pages, size_t size);

/// Whether `unmap_pages` takes a part of a mapping. WebAssembly has one heap, whose blocks go back whole.
#ifdef __EMSCRIPTEN__
inline constexpr bool kUnmapsParts = false;
#else
inline constexpr bool kUnmapsParts = true;
#endif
/// Gives whole pages back to the system. Their bytes are undefined afterwards.
void forget_pages(void* pages, size_t size);

/// The end to read and the end to write, which no child inherits.
bool make_pipe(std::array<int, 2>& ends);

/// Reads the umask without changing it, so that other threads may create files meanwhile.
mode_t current_umask();

/// A path that starts this program again. Empty if the system does not tell.
std::string own_program();

/// Empty if the system does not tell.
std::string cpu_name();

/// Asks for SIGTERM when the parent ends, where the system offers that.
void end_with_parent();

/// In bytes.
u64 peak_memory(const rusage& usage);

char** environment();

/// Null if it is not set, or if the program has more rights than its user.
const char* trusted_variable(const char* name);

}  // namespace kbzip::platform

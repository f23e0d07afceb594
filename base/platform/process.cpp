// What the twins share.
#include "base/platform/process.hpp"

#include <sys/mman.h>
#include <unistd.h>
#ifdef __APPLE__
#include <crt_externs.h>
#endif

#include <cstdlib>

namespace kbzip::platform {

#ifdef __EMSCRIPTEN__
void* map_pages(size_t size, size_t /*alignment*/) { return std::calloc(size, 1); }
void unmap_pages(void* pages, size_t /*size*/) { std::free(pages); }
#else
void* map_pages(size_t size, size_t alignment) {
  void* const mapping = mmap(nullptr, size + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  const auto address = reinterpret_cast<std::uintptr_t>(mapping);
  const size_t lead = divide_up(address, alignment) * alignment - address;
  char* const pages = static_cast<char*>(mapping) + lead;
  if (lead != 0) munmap(mapping, lead);
  munmap(pages + size, alignment - lead);
#ifdef MADV_HUGEPAGE
  madvise(pages, size, MADV_HUGEPAGE);
#endif
  return pages;
}

void unmap_pages(void* pages, size_t size) { munmap(pages, size); }
#endif

#ifdef __APPLE__
u64 peak_memory(const rusage& usage) { return usage.ru_maxrss; }
char** environment() { return *_NSGetEnviron(); }
#else
u64 peak_memory(const rusage& usage) { return usage.ru_maxrss * kKiB; }
char** environment() { return environ; }
#endif

}  // namespace kbzip::platform

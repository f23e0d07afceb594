#include "base/memory.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <mutex>
#include <new>
#include <vector>
#include "base/platform/process.hpp"

namespace kbzip {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20U;
constexpr std::size_t kRegionSize = 8 * kHugePage;
constexpr std::size_t kUnit = std::size_t{32} << 10U;
constexpr std::size_t kUnits = kRegionSize / kUnit;
constexpr std::size_t kOwnMappingFrom = 3 * kHugePage;  // A sorter's workspace is below this.
constexpr std::size_t kSpareRegions = 1;

// Sanitizers watch only malloc's heap.
#ifdef KBZIP_SANITIZED
constexpr std::size_t kPooledFrom = SIZE_MAX;
#else
constexpr std::size_t kPooledFrom = kUnit / 2;
#endif

std::size_t round_up(std::size_t bytes, std::size_t unit) { return (bytes + unit - 1) / unit * unit; }

char* map_huge_pages(std::size_t bytes) {
  void* const pages = platform::map_pages(bytes, kHugePage);
  if (pages == nullptr) throw std::bad_alloc();
  return static_cast<char*>(pages);
}

/// First fit, which keeps the touched pages few.
class RegionHeap {
 public:
  /// A child process must not inherit the heap in the middle of another thread's change.
  void lock() { mutex_.lock(); }
  void unlock() { mutex_.unlock(); }

  char* allocate(std::size_t units) {
    const std::lock_guard lock(mutex_);
    for (Region& region : regions_) {
      if (char* memory = region.take(units)) return memory;
    }
    regions_.reserve(regions_.size() + 1);
    return regions_.emplace_back(Region{map_huge_pages(kRegionSize), UnitSet().set()}).take(units);
  }

  void release(const char* memory, std::size_t units) {
    const std::lock_guard lock(mutex_);
    const auto region = std::find_if(regions_.begin(), regions_.end(), [&](const Region& r) {
      return memory >= r.base && memory < r.base + kRegionSize;
    });
    region->free |= run_of(units) << (memory - region->base) / kUnit;
    const auto unused = [](const Region& r) { return r.free.all(); };
    if (unused(*region) &&
        static_cast<std::size_t>(std::count_if(regions_.begin(), regions_.end(), unused)) > kSpareRegions) {
      platform::unmap_pages(region->base, kRegionSize);
      regions_.erase(region);
    }
  }

 private:
  using UnitSet = std::bitset<kUnits>;
  static UnitSet run_of(std::size_t units) { return ~UnitSet() >> (kUnits - units); }

  struct Region {
    char* base;
    UnitSet free;

    char* take(std::size_t units) {
      UnitSet starts = free;
      for (std::size_t length = 1; length < units; length *= 2) starts &= starts >> std::min(length, units - length);
      if (starts.none()) return nullptr;
      std::size_t first = 0;
      while (!starts[first]) ++first;
      free ^= run_of(units) << first;
      return base + first * kUnit;
    }
  };

  std::mutex mutex_;
  std::vector<Region> regions_;
};

RegionHeap& region_heap() {
  // Never destroyed, since threads and static objects may free their arrays at any time.
  static RegionHeap* const heap = [] {
    pthread_atfork([] { region_heap().lock(); }, [] { region_heap().unlock(); }, [] { region_heap().unlock(); });
    return new RegionHeap;
  }();
  return *heap;
}

}  // namespace

void* allocate_memory(std::size_t& bytes) {
  if (bytes < kPooledFrom) return ::operator new(bytes);
  if (bytes > SIZE_MAX / 2) throw std::bad_alloc();
  bytes = round_up(bytes, kUnit);
  if (bytes < kOwnMappingFrom) return region_heap().allocate(bytes / kUnit);
  bytes = round_up(bytes, kHugePage);
  return map_huge_pages(bytes);
}

void release_memory(void* memory, std::size_t bytes) noexcept {
  if (bytes < kPooledFrom) {
    ::operator delete(memory);
  } else if (bytes < kOwnMappingFrom) {
    region_heap().release(static_cast<char*>(memory), bytes / kUnit);
  } else {
    platform::unmap_pages(memory, bytes);
  }
}

void discard_pages(void* memory, std::size_t bytes) noexcept {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const auto address = reinterpret_cast<std::uintptr_t>(memory);
  const std::size_t lead = round_up(address, page) - address;
  if (bytes > lead) platform::forget_pages(static_cast<char*>(memory) + lead, (bytes - lead) / page * page);
}

}  // namespace kbzip

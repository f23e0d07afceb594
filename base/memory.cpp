#include "base/memory.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <map>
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

/// Mappings of their own. The system clears each new page, which took up to a fifth of decoding, so those that were
/// given back are used again. They go as soon as anything else needs new pages, so they hardly add to the peak.
class Mappings {
 public:
  char* allocate(std::size_t bytes) {
    char* const memory = take(bytes);
    used_ += bytes;
    return memory;
  }

  void release(char* memory, std::size_t bytes) noexcept {
    used_ -= bytes;
    keep(memory, bytes);
    // So a program that is done holds little.
    while (spare_size_ > used_) drop_smallest();
  }

 private:
  char* take(std::size_t bytes) {
    const auto best = spare_.lower_bound(bytes);
    if (best == spare_.end() || (best->first != bytes && !platform::kUnmapsParts)) return map_anew(bytes);
    const auto [size, memory] = *best;
    spare_.erase(best);
    spare_size_ -= size;
    if (size != bytes) keep(memory + bytes, size - bytes);
    return memory;
  }

  char* map_anew(std::size_t bytes) {
    for (const std::size_t before = spare_size_; !spare_.empty() && before - spare_size_ < bytes;) drop_smallest();
    return map_huge_pages(bytes);
  }

  void keep(char* memory, std::size_t bytes) noexcept {
    try {
      spare_.emplace(bytes, memory);
      spare_size_ += bytes;
    } catch (const std::bad_alloc&) {
      platform::unmap_pages(memory, bytes);
    }
  }

  void drop_smallest() noexcept {
    const auto [size, memory] = *spare_.begin();
    platform::unmap_pages(memory, size);
    spare_size_ -= size;
    spare_.erase(spare_.begin());
  }

  std::multimap<std::size_t, char*> spare_;
  std::size_t spare_size_ = 0;
  std::size_t used_ = 0;
};

/// First fit, which keeps the touched pages few.
class RegionHeap {
 public:
  /// A child process must not inherit the heap in the middle of another thread's change.
  void lock() { mutex_.lock(); }
  void unlock() { mutex_.unlock(); }

  char* allocate_mapping(std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    return mappings_.allocate(bytes);
  }

  void release_mapping(char* memory, std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    mappings_.release(memory, bytes);
  }

  char* allocate(std::size_t units) {
    const std::lock_guard lock(mutex_);
    for (Region& region : regions_) {
      if (char* memory = region.take(units)) return memory;
    }
    regions_.reserve(regions_.size() + 1);
    return regions_.emplace_back(Region{mappings_.allocate(kRegionSize), UnitSet().set()}).take(units);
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
      mappings_.release(region->base, kRegionSize);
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
  Mappings mappings_;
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
  return region_heap().allocate_mapping(bytes);
}

void release_memory(void* memory, std::size_t bytes) noexcept {
  if (bytes < kPooledFrom) {
    ::operator delete(memory);
  } else if (bytes < kOwnMappingFrom) {
    region_heap().release(static_cast<char*>(memory), bytes / kUnit);
  } else {
    region_heap().release_mapping(static_cast<char*>(memory), bytes);
  }
}

void discard_pages(void* memory, std::size_t bytes) noexcept {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const auto address = reinterpret_cast<std::uintptr_t>(memory);
  const std::size_t lead = round_up(address, page) - address;
  if (bytes > lead) platform::forget_pages(static_cast<char*>(memory) + lead, (bytes - lead) / page * page);
}

}  // namespace kbzip

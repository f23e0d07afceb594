#pragma once

#include <deque>
#include <shared_mutex>

#include "base/lru_cache.hpp"
#include "base/scratch_file.hpp"
#include "container/lookup.hpp"

namespace kbzip {

/// Decoded units: the latest in memory, and if it is allowed, others on a shelf, which is a temporary file that is
/// filled round and round. It only saves time, so all works without room for it. Safe for any threads.
class UnitCache {
 public:
  explicit UnitCache(u64 memory);

  /// From now on, what leaves the memory goes onto the shelf.
  void allow_shelf() { allows_shelf_ = true; }

  [[nodiscard]] bool has(const Lookup::Key& key);
  /// Makes the unit's copies, or returns false if it is not there.
  bool copy_out(const Lookup::Key& key, const Lookup::Unit& unit, MutableView out);
  /// Decodes the unit, makes its copies, and keeps it.
  void decode(const Lookup::Key& key, const Lookup::Unit& unit, MutableView out, Executor& executor);
  void shelve(const Lookup::Key& key, View bytes);

  /// All of a lookup.
  void fill(const Lookup& lookup, MutableView out, Executor& executor);

 private:
  bool copy_from_shelf(const Lookup::Key& key, const Lookup::Unit& unit, MutableView out);

  LruCache<Lookup::Key, Bytes> in_memory_;
  std::atomic<bool> allows_shelf_ = false;
  std::shared_mutex shelf_mutex_;
  ScratchFile shelf_;
  std::optional<u64> shelf_size_;
  u64 shelved_ = 0;  // In all rounds. Places count likewise.
  std::map<Lookup::Key, u64> places_;
  std::deque<Lookup::Key> oldest_first_;
};

/// The last step of a lookup.
void fill_echoes(const Lookup& lookup, MutableView out);

}  // namespace kbzip

#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <utility>

#include <functional>
#include "base/bytes.hpp"

namespace kbzip {

/// Keeps the values that were used last, up to a total weight, and always the very last. Safe for any threads.
template <class Key, class Value>
class LruCache {
 public:
  using Pointer = std::shared_ptr<const Value>;

  /// Gets each value that it drops.
  using OnDrop = std::function<void(const Key&, const Value&)>;

  explicit LruCache(u64 capacity, OnDrop on_drop = nullptr) : capacity_(capacity), on_drop_(std::move(on_drop)) {}

  /// Null if it is not there.
  Pointer find(const Key& key) {
    const std::lock_guard lock(mutex_);
    const auto place = places_.find(key);
    if (place == places_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, place->second);
    return place->second->value;
  }

  void add(const Key& key, Pointer value, u64 weight) {
    const std::lock_guard lock(mutex_);
    if (places_.contains(key)) return;
    entries_.push_front({key, std::move(value), weight});
    places_.emplace(key, entries_.begin());
    for (weight_ += weight; weight_ > capacity_ && entries_.size() > 1; entries_.pop_back()) {
      weight_ -= entries_.back().weight;
      places_.erase(entries_.back().key);
      if (on_drop_) on_drop_(entries_.back().key, *entries_.back().value);
    }
  }

 private:
  struct Entry {
    Key key;
    Pointer value;
    u64 weight;
  };

  std::mutex mutex_;
  u64 capacity_;
  OnDrop on_drop_;
  u64 weight_ = 0;
  std::list<Entry> entries_;  // The latest first.
  std::map<Key, typename std::list<Entry>::iterator> places_;
};

}  // namespace kbzip

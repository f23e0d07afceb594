#include "container/unit_cache.hpp"

#include "model/split/repeats/repeat_list.hpp"

namespace kbzip {
namespace {

// TMPDIR may be in memory, and others need it too.
constexpr u64 kLargestShelf = 2048 * kMiB;
constexpr u64 kShareOfRoom = 4;
// A read takes about as long as copying this much.
constexpr size_t kCostOfRead = 4 * kKiB;

/// `bytes` are the unit's from `start` on.
void make_copies(const Lookup::Unit& unit, View bytes, size_t start, MutableView out) {
  for (const Lookup::Copy& copy : unit.copies)
    std::copy_n(bytes.data() + (copy.from - start), copy.length, &out[copy.to]);
}

}  // namespace

UnitCache::UnitCache(u64 memory)
    : in_memory_(memory, [this](const Lookup::Key& key, const Bytes& bytes) { shelve(key, bytes); }) {}

bool UnitCache::has(const Lookup::Key& key) {
  if (in_memory_.find(key)) return true;
  const std::shared_lock lock(shelf_mutex_);
  return places_.contains(key);
}

void UnitCache::shelve(const Lookup::Key& key, View bytes) {
  if (!allows_shelf_) return;
  const std::lock_guard lock(shelf_mutex_);
  if (!shelf_size_) shelf_size_ = std::min(kLargestShelf, shelf_.room() / kShareOfRoom);
  const u64 size = *shelf_size_;
  if (bytes.empty() || bytes.size() > size || places_.contains(key)) return;
  if (shelved_ % size + bytes.size() > size) shelved_ += size - shelved_ % size;
  const u64 place = std::exchange(shelved_, shelved_ + bytes.size());
  for (; !oldest_first_.empty() && places_[oldest_first_.front()] + size < shelved_; oldest_first_.pop_front())
    places_.erase(oldest_first_.front());
  if (!shelf_.write(place % size, bytes)) return;
  places_.emplace(key, place);
  oldest_first_.push_back(key);
}

bool UnitCache::copy_from_shelf(const Lookup::Key& key, const Lookup::Unit& unit, MutableView out) {
  const std::shared_lock lock(shelf_mutex_);
  const auto found = places_.find(key);
  if (found == places_.end()) return false;
  const u64 place = found->second % shelf_size_.value_or(1);
  size_t begin = SIZE_MAX;
  size_t end = 0;
  for (const Lookup::Copy& copy : unit.copies) {
    begin = std::min(begin, copy.from);
    end = std::max(end, copy.from + copy.length);
  }
  if (unit.copies.empty() || unit.copies.size() * kCostOfRead <= end - begin) {
    for (const Lookup::Copy& copy : unit.copies) shelf_.read(place + copy.from, out.subspan(copy.to, copy.length));
    return true;
  }
  Bytes span(end - begin);
  shelf_.read(place + begin, span);
  make_copies(unit, span, begin, out);
  return true;
}

bool UnitCache::copy_out(const Lookup::Key& key, const Lookup::Unit& unit, MutableView out) {
  const std::shared_ptr<const Bytes> bytes = in_memory_.find(key);
  if (bytes) make_copies(unit, *bytes, 0, out);
  return bytes || copy_from_shelf(key, unit, out);
}

void UnitCache::decode(const Lookup::Key& key, const Lookup::Unit& unit, MutableView out, Executor& executor) {
  const auto bytes = std::make_shared<const Bytes>(unit.decode(executor));
  make_copies(unit, *bytes, 0, out);
  in_memory_.add(key, bytes, bytes->capacity());
}

void UnitCache::fill(const Lookup& lookup, MutableView out, Executor& executor) {
  std::vector<const std::pair<const Lookup::Key, Lookup::Unit>*> turns;
  turns.reserve(lookup.units.size());
  for (const auto& entry : lookup.units) turns.push_back(&entry);
  executor.for_each(turns.size(), [&](size_t i) {
    const auto& [key, unit] = *turns[i];
    if (!copy_out(key, unit, out)) decode(key, unit, out, executor);
  });
  fill_echoes(lookup, out);
}

void fill_echoes(const Lookup& lookup, MutableView out) {
  for (auto echo = lookup.echoes.rbegin(); echo != lookup.echoes.rend(); ++echo)
    replay({static_cast<u32>(echo->to), static_cast<u32>(echo->length), static_cast<u32>(echo->distance)}, out.data());
}

}  // namespace kbzip

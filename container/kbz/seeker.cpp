// A read is traced through the windows from the last to the first, and then through the bases. A far repeat only ever
// leads that way, so each window is opened once for all that the read needs of it, and each unit is decoded once.
#include "container/kbz/seeker.hpp"

#include "container/kbz/history.hpp"
#include "container/kbz/window_restorer.hpp"
#include "model/codec/bzip2/block_decoder.hpp"

namespace kbzip {
namespace {

// The second half of a key is a unit's number, or one of these.
constexpr size_t kWholeWindow = SIZE_MAX;
constexpr size_t kFirstPart = SIZE_MAX / 2;

/// It owns what a Reader's seeker needs.
class OwningSeeker final : public Seeker {
 public:
  OwningSeeker(SharedSource& source, std::vector<WindowPlace> places, const Options& options, SeekerAids& aids)
      : history_(options, aids.units, aids.cache_size), seeker_(source, std::move(places), history_) {
    seeker_.open_bases();
  }

  [[nodiscard]] u64 size() const override { return seeker_.size(); }
  Lookup locate(ByteRange range, u8* out) override { return seeker_.locate(range, out); }

 private:
  History history_;
  KbzSeeker seeker_;
};

}  // namespace

std::vector<Copies> part_by_source(const StoredWindow& window, const Copies& copies) {
  const std::vector<BaseReference>& bases = window.plan.history.bases;
  std::vector<Copies> parted(bases.size() + 1);
  for (Lookup::Copy copy : copies) {
    for (size_t i = 0; i < bases.size() && copy.length != 0; ++i) {
      const size_t length = std::min<u64>(copy.length, bases[i].size - std::min<u64>(bases[i].size, copy.from));
      if (length != 0) parted[i].push_back({copy.from, length, copy.to});
      copy = {copy.from + length - bases[i].size, copy.length - length, copy.to + length};
    }
    if (copy.length != 0)
      parted.back().push_back({copy.from + window.original_offset - window.header.offset, copy.length, copy.to});
  }
  return parted;
}

struct KbzSeeker::Pending {
  struct InWindow {
    Copies parts;
    unsigned deepest = kMaxHistoryDepth;  // That the window may be.
  };

  std::map<size_t, InWindow> windows;
  std::map<Base*, Copies> bases;
};

KbzSeeker::KbzSeeker(SharedSource& source, std::vector<WindowPlace> places, History& history, std::string name)
    : source_(source),
      history_(history),
      name_(std::move(name)),
      id_(history.seeker_count++),
      places_(std::move(places)) {}

u64 KbzSeeker::size() const {
  const std::lock_guard lock(mutex_);
  return places_.empty() ? 0 : places_.back().original_offset + places_.back().size;
}

size_t KbzSeeker::number_at(u64 offset) const {
  const auto after = std::ranges::upper_bound(places_, offset, {}, &WindowPlace::original_offset);
  require(after != places_.begin() && offset - after[-1].original_offset < after[-1].size,
          "a far repeat has nothing to copy");
  return after - places_.begin() - 1;
}

size_t KbzSeeker::key_of(size_t number) const {
  constexpr unsigned kNumberBits = 40;
  return id_ << kNumberBits | number;
}

WindowPlace KbzSeeker::place_at(u64 offset) const {
  const std::lock_guard lock(mutex_);
  return places_[number_at(offset)];
}

void KbzSeeker::add_window(const WindowPlace& place) {
  const std::lock_guard lock(mutex_);
  places_.push_back(place);
}

void KbzSeeker::set_position(u64 original_offset, u64 archive_position) {
  const std::lock_guard lock(mutex_);
  places_[number_at(original_offset)].archive_position = archive_position;
}

void KbzSeeker::lend(u64 original_offset, std::shared_ptr<const Bytes> bytes) {
  const std::lock_guard lock(mutex_);
  lent_[number_at(original_offset)] = std::move(bytes);
}

void KbzSeeker::take_back(u64 original_offset) {
  const std::lock_guard lock(mutex_);
  lent_.erase(number_at(original_offset));
}

void KbzSeeker::shelve(u64 original_offset, size_t start, View bytes) {
  std::unique_lock lock(mutex_);
  const size_t key = key_of(number_at(original_offset));
  lock.unlock();
  for (size_t done = 0; done < bytes.size(); done += kPartSize)
    history_.units.shelve({key, kFirstPart + (start + done) / kPartSize}, slice(bytes, done, kPartSize));
}

std::vector<BaseReference> KbzSeeker::open_bases() {
  std::vector<BaseReference> bases;
  for (const WindowPlace& place : places_) {
    if (!place.may_have_history || place.stored_offset != 0) continue;
    history_.units.allow_shelf();
    // Damage is left for the read that meets it.
    survives([&] {
      const StoredWindow window =
          source_.at(0, [&](Input& in) { return read_window_frame(in, place, history_.budget.allowed()); });
      std::ranges::copy(window.plan.history.bases, std::back_inserter(bases));
    });
  }
  for (const BaseReference& base : bases) history_.base(base);
  return bases;
}

std::shared_ptr<const OpenWindow> KbzSeeker::open(size_t number) {
  if (std::shared_ptr<const OpenWindow> known = history_.windows.find(key_of(number))) return known;
  std::unique_lock lock(mutex_);
  const WindowPlace place = places_[number];
  lock.unlock();
  const Budget& budget = history_.budget;
  const auto read = [&] {
    return source_.at(0, [&](Input& in) { return read_window_frame(in, place, budget.allowed()); });
  };
  StoredWindow stored = name_.empty() ? read() : at_place("the base " + name_, read);
  budget.require(stored.has_plan() ? opening_memory(stored) : plan_memory(stored.header.body_size) + kMiB);
  const std::string where = (name_.empty() ? "" : "the base " + name_ + ": ") + stored.place();
  auto window = at_place(where, [&] {
    return std::make_shared<const OpenWindow>(source_, std::move(stored), where, history_.options.engine);
  });
  history_.windows.add(key_of(number), window, window->weight());
  return window;
}

void KbzSeeker::cut_into_windows(Lookup::Copy copy, unsigned deepest, Pending& pending, u8* out) {
  std::unique_lock lock(mutex_);
  while (copy.length != 0) {
    const size_t number = number_at(copy.from);
    const size_t from = copy.from - places_[number].original_offset;
    const size_t length = std::min<u64>(copy.length, places_[number].size - from);
    if (const auto lent = lent_.find(number); lent != lent_.end()) {
      std::copy_n(lent->second->data() + from, length, out + copy.to);
    } else {
      Pending::InWindow& window = pending.windows[number];
      window.parts.push_back({from, length, copy.to});
      window.deepest = std::min(window.deepest, deepest);
    }
    copy = {copy.from + length, copy.length - length, copy.to + length};
  }
}

/// Sends copies from a window's history on to its bases and to the windows before it.
void KbzSeeker::route(const StoredWindow& window, const Copies& copies, Pending& pending, u8* out) {
  const PlanHistory& history = window.plan.history;
  const std::vector<Copies> parted = part_by_source(window, copies);
  for (size_t i = 0; i < history.bases.size(); ++i) {
    if (!parted[i].empty())
      std::ranges::copy(parted[i], std::back_inserter(pending.bases[&history_.base(history.bases[i])]));
  }
  require(parted.back().empty() || history.depth != 0, "a far repeat leads too deep");
  for (const Lookup::Copy copy : parted.back()) cut_into_windows(copy, history.depth - 1, pending, out);
}

Bytes KbzSeeker::decode_part(size_t number, Interval part, Executor& executor) {
  const std::shared_ptr<const OpenWindow> open_window = open(number);
  const StoredWindow& window = open_window->window;
  Bytes bytes(window.header.size);
  part.end = std::min(part.end, bytes.size());
  restore_window(window, open_window->fetch(), part, history_.options.engine, executor, bytes, [](size_t /*ready*/) {},
                 {.fill = [&](const Copies& copies, MutableView out) { read_history(window, copies, out, executor); }});
  return part.size() == bytes.size() ? std::move(bytes) : Bytes(View(bytes).subspan(part.begin, part.size()));
}

/// Takes those of the parts that lie on the shelf as they are, and so need no tracing.
void KbzSeeker::take_shelved(size_t number, Copies& parts, Lookup& lookup) {
  std::map<size_t, bool> is_shelved;
  Copies rest;
  for (Lookup::Copy part : parts) {
    while (part.length != 0) {
      const size_t start = part.from / kPartSize * kPartSize;
      const size_t length = std::min(part.length, start + kPartSize - part.from);
      const Lookup::Key key(key_of(number), kFirstPart + start / kPartSize);
      const auto [known, is_new] = is_shelved.try_emplace(start);
      if (is_new) known->second = history_.units.has(key);
      if (known->second) {
        Lookup::Unit& unit = lookup.units[key];
        // It may have left the shelf by the time that it is read.
        if (!unit.decode)
          unit.decode = [=, this](Executor& executor) {
            return decode_part(number, {start, start + kPartSize}, executor);
          };
        unit.copies.push_back({part.from - start, length, part.to});
      } else {
        rest.push_back({part.from, length, part.to});
      }
      part = {part.from + length, part.length - length, part.to + length};
    }
  }
  parts = std::move(rest);
}

void KbzSeeker::resolve(Pending& pending, u8* out, Lookup& lookup) {
  while (!pending.windows.empty()) {
    auto last = pending.windows.extract(std::prev(pending.windows.end()));
    const size_t number = last.key();
    Copies& parts = last.mapped().parts;
    if (history_.own_units) take_shelved(number, parts, lookup);
    if (parts.empty()) continue;
    const std::shared_ptr<const OpenWindow> window = open(number);
    at_place(window->place, [&] {
      require(window->window.plan.history.depth <= last.mapped().deepest, "a far repeat leads too deep");
    });
    Copies far;
    if (trace_parts(window, key_of(number), parts, out, lookup, far)) {
      route(window->window, far, pending, out);
      continue;
    }
    Lookup::Unit& whole = lookup.units[{key_of(number), kWholeWindow}];
    whole.memory = bzip2::kDecoderMemory + decoder_memory(window->window, 1);
    whole.decode = [=, this](Executor& executor) { return decode_part(number, {0, SIZE_MAX}, executor); };
    std::ranges::copy(parts, std::back_inserter(whole.copies));
  }
  for (auto& [base, copies] : pending.bases) base->seeker->locate_all(std::move(copies), out, lookup);
}

void KbzSeeker::locate_all(Copies copies, u8* out, Lookup& lookup) {
  Pending pending;
  for (const Lookup::Copy copy : std::exchange(copies, {})) cut_into_windows(copy, kMaxHistoryDepth, pending, out);
  resolve(pending, out, lookup);
}

Lookup KbzSeeker::locate(ByteRange range, u8* out) {
  Lookup lookup;
  locate_all({{range.offset, range.length, 0}}, out, lookup);
  return lookup;
}

void KbzSeeker::read_history(const StoredWindow& window, const Copies& copies, MutableView out, Executor& executor) {
  Pending pending;
  route(window, copies, pending, out.data());
  Lookup lookup;
  resolve(pending, out.data(), lookup);
  history_.units.fill(lookup, out, executor);
}

std::unique_ptr<Seeker> seek_in_kbz(SharedSource& source, const Options& options, SeekerAids& aids) {
  std::optional<std::vector<WindowPlace>> places =
      source.at(0, [&](Input& in) { return locate_windows(in, index_allowance(Budget(options).advised())); });
  return places ? std::make_unique<OwningSeeker>(source, std::move(*places), options, aids) : nullptr;
}

}  // namespace kbzip

#include "base/temporaries.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <climits>
#include <random>

#include "kbzip/error.hpp"

namespace kbzip {
namespace {

enum class State { kFree, kFilling, kWatched, kRemoving };

/// A handler may run on any thread at any time, so names lie in storage that is never freed.
struct Slot {
  std::atomic<State> state = State::kFree;
  int folder = 0;
  std::array<char, PATH_MAX> name{};

  bool change(State from, State to) { return state.compare_exchange_strong(from, to); }
};

constinit std::array<Slot, kMaxTemporaries> slots;

}  // namespace

RemovedOnSignal::RemovedOnSignal(int folder, const std::string& name) {
  if (name.size() >= PATH_MAX) throw Error(ErrorKind::kIo, "the output's path is too long");
  while (!slots[slot_].change(State::kFree, State::kFilling)) {
    if (++slot_ == slots.size()) throw Error(ErrorKind::kResources, "too many temporary files");
  }
  Slot& slot = slots[slot_];
  slot.folder = folder;
  slot.name[name.copy(slot.name.data(), name.size())] = '\0';
  slot.state = State::kWatched;
}

RemovedOnSignal::~RemovedOnSignal() { slots[slot_].change(State::kWatched, State::kFree); }

void remove_temporaries() {
  for (Slot& slot : slots) {
    if (slot.change(State::kWatched, State::kRemoving) || slot.state == State::kRemoving)
      unlinkat(slot.folder, slot.name.data(), 0);
  }
}

std::string make_temporary_name() {
  std::random_device random;
  return ".kbzip-" + std::to_string(random()) + std::to_string(random());
}

}  // namespace kbzip

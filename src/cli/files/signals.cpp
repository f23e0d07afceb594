#include "cli/files/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <climits>
#include <csignal>

#include "kbzip/error.hpp"

namespace kbzip::cli {
namespace {

enum class State { kFree, kFilling, kWatched, kRemoving };

/// A handler may run on any thread at any time, so paths lie in storage that is never freed.
struct Slot {
  std::atomic<State> state = State::kFree;
  std::array<char, PATH_MAX> path{};

  bool change(State from, State to) { return state.compare_exchange_strong(from, to); }
};

constinit std::array<Slot, kMaxTemporaries> slots;

extern "C" void remove_and_die(int number) {
  for (Slot& slot : slots) {
    if (slot.change(State::kWatched, State::kRemoving) || slot.state == State::kRemoving) unlink(slot.path.data());
  }
  static_cast<void>(std::signal(number, SIG_DFL));
  static_cast<void>(std::raise(number));
}

}  // namespace

void watch_signals() {
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGQUIT, SIGXCPU}) {
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action = {};
    action.sa_handler = remove_and_die;
    sigaction(number, &action, nullptr);
  }
}

RemovedOnSignal::RemovedOnSignal(const std::string& path) {
  if (path.size() >= PATH_MAX) throw Error(ErrorKind::kIo, "the output's path is too long");
  while (!slots[slot_].change(State::kFree, State::kFilling)) {
    if (++slot_ == slots.size()) throw Error(ErrorKind::kResources, "too many temporary files");
  }
  slots[slot_].path[path.copy(slots[slot_].path.data(), path.size())] = '\0';
  slots[slot_].state = State::kWatched;
}

RemovedOnSignal::~RemovedOnSignal() { slots[slot_].change(State::kWatched, State::kFree); }

}  // namespace kbzip::cli

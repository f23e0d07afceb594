// Lets stored windows into the pipeline as memory allows.
//
// What a window needs is known only from its plan, and threads keep their workspaces for as long as they live. So
// when a window does not fit beside the threads there are, the run ends and a new one begins with fewer.
#pragma once

#include <functional>
#include <optional>

#include "container/kbz/window_decoder.hpp"
#include "pipeline/session.hpp"

namespace kbzip {

/// Every thread beyond the first few adds this much to the windows in flight: the largest step of a window's work.
inline constexpr size_t kWindowBytesPerThread = 16 * kMiB;

class WindowSource {
 public:
  using Visit = std::function<void(const StoredWindow&)>;

  virtual ~WindowSource() = default;
  /// Leaves the input at the window's payload.
  virtual std::optional<StoredWindow> next() = 0;
  /// Shows all windows that the job has left once `current` is given up, so that a refusal can name enough memory.
  virtual void visit_rest(const StoredWindow& current, const Visit& visit) = 0;
};

class WindowGate {
 public:
  /// The work on a window takes `scale` times the memory of decoding it, and `fixed` bytes are already in use.
  WindowGate(Session& session, WindowSource& windows, u64 scale = 1, u64 fixed = 0)
      : session_(session), windows_(windows), scale_(scale), fixed_(fixed) {}

  /// As `run_ordered`, where `load(window)` makes an item once there is room for it.
  template <class Load, class Work, class Write>
  void run(Load load, Work work, Write write) {
    using Item = std::invoke_result_t<Load, StoredWindow>;
    while (begin_run()) {
      const auto read = [&](Admission& admission) -> std::optional<Item> {
        std::optional<StoredWindow> window = admit_next(admission);
        return window ? std::optional(load(std::move(*window))) : std::nullopt;
      };
      run_ordered(settings_, read, work, write);
    }
  }

 private:
  [[nodiscard]] Demand demand_of(const StoredWindow& window) const;
  [[nodiscard]] RunSettings settings_for(const StoredWindow& window);
  bool begin_run();
  std::optional<StoredWindow> admit_next(Admission& admission);

  Session& session_;
  WindowSource& windows_;
  u64 scale_;
  u64 fixed_;
  RunSettings settings_;
  std::optional<StoredWindow> waiting_;
  bool has_begun_ = false;
};

}  // namespace kbzip

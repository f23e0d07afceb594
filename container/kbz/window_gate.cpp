#include "container/kbz/window_gate.hpp"

#include <algorithm>
#include <utility>

#include "base/fail.hpp"
#include "container/kbz/history.hpp"
#include "model/codec/bzip2/block_decoder.hpp"

namespace kbzip {

Demand WindowGate::demand_of(const StoredWindow& window) const {
  const u64 held = decoder_memory(window, 0);
  const u64 own_step = scale_ * (decoder_memory(window, 1) - held);
  if (window.plan.history.far_size == 0) return {bzip2::kDecoderMemory + own_step, scale_ * held, fixed_};
  // The plans of its sources are not at hand, so this is what the default's largest megablocks take.
  constexpr u64 kStepInHistory = 64 * kMiB;
  return {bzip2::kDecoderMemory + std::max(own_step, kStepInHistory), scale_ * held,
          fixed_ + History::memory_for(session_.options)};
}

RunSettings WindowGate::settings_for(const StoredWindow& window) {
  u64 needed = demand_of(window).least();
  if (needed > session_.budget.allowed()) {
    survives([&] {
      windows_.visit_rest(window,
                          [&](const StoredWindow& other) { needed = std::max(needed, demand_of(other).least()); });
    });
    session_.budget.require(needed);
  }
  const Demand demand = demand_of(window);
  RunSettings settings = session_.settings(demand);
  // A window is admitted with what its steps take, so only the workspaces stay set aside.
  settings.memory += std::max(settings.threads, 1U) * (demand.per_thread - bzip2::kDecoderMemory);
  return settings;
}

bool WindowGate::begin_run() {
  if (!std::exchange(has_begun_, true)) waiting_ = windows_.next();
  if (waiting_) settings_ = settings_for(*waiting_);
  return waiting_.has_value();
}

std::optional<StoredWindow> WindowGate::admit_next(Admission& admission) {
  if (!waiting_) {
    waiting_ = windows_.next();
    if (!waiting_ || settings_for(*waiting_).threads < settings_.threads) return std::nullopt;
  }
  admission.admit(large_items_in_flight(settings_, waiting_->header.size, kWindowBytesPerThread),
                  scale_ * decoder_memory(*waiting_, std::max(settings_.threads, 1U)));
  return std::exchange(waiting_, std::nullopt);
}

}  // namespace kbzip

#include "container/kbz/far_filler.hpp"

namespace kbzip {

size_t FarFiller::ReadSoFar::read(MutableView buffer) {
  const u64 end = size().value_or(0);
  const size_t count = in_.read_back(position_, slice(buffer, 0, end - std::min(end, position_)));
  position_ += count;
  return count;
}

FarFiller::FarFiller(Input& in, const Options& options, std::vector<WindowPlace> places)
    : is_told_of_windows_(places.empty()),
      can_seek_(in.source().size()),
      read_so_far_(in),
      history_(options),
      seeker_(source_, std::move(places), history_) {}

void FarFiller::look_ahead() {
  keeps_windows_ = true;
  if (!can_seek_) return;
  source_.at(0, [&](Input& in) {
    const std::optional<std::vector<WindowPlace>> places =
        locate_windows(in, index_allowance(history_.budget.advised()));
    if (!places) return;
    last_users_.emplace();
    for (const WindowPlace& place : *places) {
      if (!place.may_have_history || place.stored_offset == 0) continue;
      survives([&] {
        for (const u64 source : read_window_frame(in, place, history_.budget.allowed()).plan.history.sources)
          (*last_users_)[place.original_offset - place.stored_offset + source] = place.original_offset;
      });
    }
  });
}

void FarFiller::begin_window(const StoredWindow& window) {
  for (const BaseReference& base : window.plan.history.bases) history_.base(base);
  if (!window.plan.history.sources.empty()) has_met_far_repeats_ = true;
  if (is_told_of_windows_)
    seeker_.add_window({window.archive_position, window.original_offset, window.header.offset, window.header.size});
}

FarSource FarFiller::source_for(const StoredWindow& window, Executor& executor) {
  const auto is_ready = [&] {
    const std::vector<u64>& sources = window.plan.history.sources;
    return sources.empty() || window.original_offset - window.header.offset + sources.back() < done_up_to_;
  };
  return {[&](const Copies& copies, MutableView out) { seeker_.read_history(window, copies, out, executor); },
          is_ready};
}

bool FarFiller::may_be_needed(u64 source) const {
  if (!last_users_) return has_met_far_repeats_;
  const auto last_user = last_users_->find(source);
  return last_user != last_users_->end() && last_user->second >= done_up_to_;
}

void FarFiller::keep(const StoredWindow& window, std::shared_ptr<const Bytes> bytes) {
  const u64 offset = window.original_offset;
  if (!keeps_windows_ || offset >= seeker_.size()) return;
  const std::lock_guard lock(mutex_);
  if (can_seek_) seeker_.lend(offset, bytes);
  done_early_.emplace(offset, offset + bytes->size());
  while (const auto next = done_early_.extract(done_up_to_)) done_up_to_ = next.mapped();
  in_memory_.emplace(offset, std::move(bytes));
  make_room();
}

/// Windows that nothing needs any more go, and the oldest of the others go onto the shelf.
void FarFiller::make_room() {
  // Whether a pipe needs its temporary copy must not depend on which thread was first.
  const u64 room = can_seek_ ? history_.spare_memory() : 0;
  u64 size = 0;
  for (auto window = in_memory_.end(); window != in_memory_.begin();) {
    --window;
    const auto& [offset, bytes] = *window;
    const bool is_needed = may_be_needed(offset);
    size += is_needed ? bytes->size() : 0;
    if (is_needed && size <= room) continue;
    if (is_needed) seeker_.shelve(offset, 0, *bytes);
    seeker_.take_back(offset);
    window = in_memory_.erase(window);
  }
}

}  // namespace kbzip

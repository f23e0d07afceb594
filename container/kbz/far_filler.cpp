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
    sources_.emplace();
    for (const WindowPlace& place : *places) {
      if (!place.may_have_history || place.stored_offset == 0) continue;
      survives([&] {
        for (const u64 source : read_window_frame(in, place, history_.budget.allowed()).plan.history.sources) {
          const u64 offset = place.original_offset - place.stored_offset + source;
          const auto found = std::ranges::lower_bound(*places, offset, {}, &WindowPlace::original_offset);
          if (found != places->end()) sources_->insert(found->archive_position);
        }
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

FillFar FarFiller::filler_for(const StoredWindow& window, Executor& executor) {
  return [&](const Copies& copies, MutableView out) { seeker_.read_history(window, copies, out, executor); };
}

void FarFiller::keep(const StoredWindow& window, View bytes) {
  const bool is_source = sources_ ? sources_->contains(window.archive_position) : has_met_far_repeats_.load();
  if (keeps_windows_ && is_source && window.original_offset < seeker_.size())
    seeker_.shelve(window.original_offset, 0, bytes);
}

}  // namespace kbzip

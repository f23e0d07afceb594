#include "container/kbz/tracer.hpp"

namespace kbzip {
namespace {

/// The first of `holes` that ends after `offset`, or null.
template <class Hole>
const Hole* next_hole(const std::vector<Hole>& holes, size_t offset) {
  const auto hole = std::partition_point(holes.begin(), holes.end(), [=](const Hole& h) { return h.end() <= offset; });
  return hole == holes.end() ? nullptr : &*hole;
}

}  // namespace

bool Tracer::trace(const MemberHeaders& headers, Lookup::Copy wanted) {
  // Repeats of repeats can make any number of steps.
  constexpr size_t kFreeSteps = 64 * kKiB;
  constexpr size_t kBytesPerStep = 8;
  pending_ = {wanted};
  for (size_t steps = kFreeSteps + wanted.length / kBytesPerStep; steps > 0 && !pending_.empty(); --steps) {
    const Lookup::Copy part = pending_.back();
    pending_.pop_back();
    const size_t done = part.length == 0 ? 0 : trace_start(headers, part);
    if (done < part.length) pending_.push_back({part.from + done, part.length - done, part.to + done});
  }
  return pending_.empty();
}

size_t Tracer::trace_start(const MemberHeaders& headers, Lookup::Copy part) {
  const MemberHeader* const header = next_hole(headers, part.from);
  if (header != nullptr && header->position <= part.from) {
    part.length = std::min(part.length, header->end() - part.from);
    on_header(*header, {part.from - header->position, part.length, part.to});
    return part.length;
  }
  const Repeat* const repeat = next_hole(decoder().repeats(), part.from);
  if (repeat != nullptr && repeat->position <= part.from) return follow(*repeat, part);
  if (repeat != nullptr) part.length = std::min(part.length, repeat->position - part.from);
  if (header != nullptr) part.length = std::min(part.length, header->position - part.from);
  return find_in_unit(part);
}

size_t Tracer::follow(const Repeat& repeat, Lookup::Copy part) {
  const size_t length = std::min(part.length, repeat.end() - part.from);
  if (repeat.is_far()) {
    on_far({decoder().repeat_map().address_of(repeat) + (part.from - repeat.position), length, part.to}, part.from);
    return length;
  }
  on_repeat(repeat, {part.from - repeat.position, length, part.to});
  const size_t period = repeat.position - repeat.distance;
  const size_t phase = (part.from - repeat.position) % repeat.distance;
  const size_t once = std::min<size_t>(length, repeat.distance);
  const size_t first = std::min(once, repeat.distance - phase);
  pending_.push_back({period + phase, first, part.to});
  if (once > first) pending_.push_back({period, once - first, part.to + first});
  return length;
}

size_t Tracer::find_in_unit(Lookup::Copy part) {
  using Unit = WindowDecoder::Unit;
  const auto [megablock, segment_end] = decoder().segment_at(part.from);
  const std::pair place(megablock, decoder().extents(megablock).count_before(part.from));
  const std::vector<Unit>& units = decoder().units();
  const auto unit =
      std::ranges::upper_bound(units, place, {}, [](const Unit& u) { return std::pair(u.megablock, u.from); }) - 1;
  const size_t from = place.second - unit->from;
  const size_t length = std::min({part.length, segment_end - part.from, unit->size - from});
  on_unit(unit - units.begin(), {from, length, part.to});
  return length;
}

}  // namespace kbzip

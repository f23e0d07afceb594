#include "container/kbz/salvaged_history.hpp"

namespace kbzip {
namespace {

void mark(MutableView lost, size_t offset, size_t length) { std::ranges::fill(lost.subspan(offset, length), 1); }

}  // namespace

void SalvagedHistory::expect(const StoredWindow& window) {
  for (const u64 source : window.plan.history.sources)
    sources_.insert(window.original_offset - window.header.offset + source);
}

void SalvagedHistory::keep(const StoredWindow& window, View bytes) {
  if (!sources_.contains(window.original_offset)) return;
  file_.write(file_size_, bytes);
  kept_[window.original_offset + bytes.size()] = {std::exchange(file_size_, file_size_ + bytes.size()), bytes.size()};
}

void SalvagedHistory::fill_from_output(Lookup::Copy copy, MutableView bytes, MutableView lost) {
  const u64 end = copy.from + copy.length;
  const auto place_of = [&](u64 offset) { return copy.to + (offset - copy.from); };
  for (u64 at = copy.from; at < end;) {
    const auto window = kept_.upper_bound(at);
    const u64 start = window == kept_.end() ? end : window->first - window->second.length;
    const u64 stop = std::min(end, at < start ? start : window->first);
    if (at < start) {
      mark(lost, place_of(at), stop - at);
    } else {
      file_.read(window->second.offset + (at - start), bytes.subspan(place_of(at), stop - at));
    }
    at = stop;
  }
  auto range =
      std::ranges::partition_point(recovery_.lost, [&](ByteRange one) { return one.offset + one.length <= copy.from; });
  for (; range != recovery_.lost.end() && range->offset < end; ++range) {
    const u64 from = std::max<u64>(range->offset, copy.from);
    mark(lost, place_of(from), std::min(end, range->offset + range->length) - from);
  }
}

void SalvagedHistory::fill_from_base(const BaseReference& reference, const Copies& copies, MutableView bytes,
                                     MutableView lost) {
  // A read that fails loses all that it asks for, and decodes anew.
  constexpr size_t kStep = 256 * kKiB;
  Base* base = nullptr;
  try {
    if (!copies.empty() && !failed_bases_.contains(reference.hash)) base = &history_.base(reference);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::kCancelled) throw;
    failed_bases_.insert(reference.hash);
    recovery_.base_failures.emplace_back(error.what());
  }
  const auto read = [&](const Copies& some) {
    return base != nullptr && survives([&] {
             Lookup lookup;
             base->seeker->locate_all(some, bytes.data(), lookup);
             history_.units.fill(lookup, bytes, in_turn());
           });
  };
  if (read(copies)) return;
  for (const Lookup::Copy copy : copies) {
    for (size_t done = 0; done < copy.length; done += kStep) {
      const Lookup::Copy step{copy.from + done, std::min(kStep, copy.length - done), copy.to + done};
      if (!read({step})) mark(lost, step.to, step.length);
    }
  }
}

void SalvagedHistory::fill(const StoredWindow& window, const Copies& copies, MutableView bytes, MutableView lost) {
  const std::vector<BaseReference>& bases = window.plan.history.bases;
  std::vector<Copies> parted = part_by_source(window, copies);
  for (size_t i = 0; i < bases.size(); ++i) fill_from_base(bases[i], parted[i], bytes, lost);
  for (const Lookup::Copy copy : parted.back()) fill_from_output(copy, bytes, lost);
}

}  // namespace kbzip

#include "container/parity/repaired_source.hpp"

#include "container/parity/group_repair.hpp"

namespace kbzip::parity {
namespace {

constexpr size_t kPatchSize = 512;

}  // namespace

RepairedSource::RepairedSource(Source& damaged, const Budget& budget)
    : damaged_(damaged), damaged_size_(damaged.size().value_or(0)), size_(damaged_size_) {
  const FoundGroups all = find_groups(damaged);
  dropped_size_ = all.dropped_size;
  has_parity_ = !all.groups.empty() || dropped_size_ != 0;
  for (const FoundGroup& found : all.groups) {
    // The run is held as sectors twice, and as frames.
    budget.require(memory_ + found.group.covered_size() + 3 * Geometry(found.group).run_size());
    const auto read = [&](u64 position, MutableView bytes) {
      read_what_is_there(damaged, found.archive_start + position, bytes);
    };
    const auto put = [&](u64 position, View bytes) { put_right(found.archive_start + position, bytes, budget); };
    missing_size_ += repair_group(found.group, {read, put});
  }
}

void RepairedSource::put_right(u64 position, View bytes, const Budget& budget) {
  constexpr size_t kStep = 256 * kPatchSize;
  Bytes present;
  for (size_t done = 0; done < bytes.size(); done += kPatchSize) {
    if (done % kStep == 0) {
      present.resize(std::min(kStep, bytes.size() - done));
      read_what_is_there(damaged_, position + done, present);
    }
    const View right = slice(bytes, done, kPatchSize);
    size_t wrong = 0;
    const bool is_there = position + done + right.size() <= damaged_size_;
    if (is_there && same_bytes(right, View(present).subspan(done % kStep, right.size()))) continue;
    for (size_t i = 0; i < right.size(); ++i)
      wrong += position + done + i >= damaged_size_ || right[i] != present[done % kStep + i] ? 1 : 0;
    repaired_size_ += wrong;
    patches_.emplace(position + done, right);
    size_ = std::max(size_, position + done + right.size());
    memory_ += 2 * kPatchSize;
  }
  budget.require(memory_);
}

size_t RepairedSource::read(MutableView buffer) {
  buffer = slice(buffer, 0, size_ - std::min(size_, position_));
  read_what_is_there(damaged_, position_, buffer);
  const u64 end = position_ + buffer.size();
  auto patch = patches_.lower_bound(position_ - std::min<u64>(position_, kPatchSize));
  for (; patch != patches_.end() && patch->first < end; ++patch) {
    const u64 from = std::max(position_, patch->first);
    std::ranges::copy(slice(View(patch->second), from - patch->first, end - from), buffer.data() + (from - position_));
  }
  position_ = end;
  return buffer.size();
}

}  // namespace kbzip::parity

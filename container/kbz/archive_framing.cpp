#include "container/kbz/archive_framing.hpp"

namespace kbzip {

using parity::kGroupSize;

ArchiveFraming::ArchiveFraming(unsigned percent, Executor& executor, FormatVersion version)
    : executor_(executor), layout_{percent}, uncovered_(write_file_header(version)) {}

u64 ArchiveFraming::memory(unsigned percent, u64 window_size) {
  // The parity is held as sectors, as frames, and in the runs so far.
  constexpr u64 kCopies = 3;
  return percent == 0 ? 0 : 2 * kGroupSize + kCopies * (window_size + 2 * kGroupSize) * (percent + 1) / 100;
}

void ArchiveFraming::list_latest() {
  if (latest_.size != 0) index_.add(latest_.size, latest_.packed_size, latest_.hash);
  latest_ = {};
}

void ArchiveFraming::begin_window(u64 size, u64 packed_size, u64 hash) {
  list_latest();
  const u64 start = layout_.position();
  for (parity::Group& group : layout_.add_window(packed_size)) due_.push_back(std::move(group));
  latest_ = {size, layout_.position() - start, hash};
}

void ArchiveFraming::cover(View bytes) {
  if (layout_.percent == 0) return;
  // Only the pages that are used count, and growing would copy them.
  uncovered_.reserve(2 * kGroupSize + kMiB);
  for (;;) {
    while (!due_.empty() && uncovered_.size() >= kGroupSize) {
      runs_.append(encode(std::move(due_.front()), View(uncovered_).first(kGroupSize)));
      due_.pop_front();
      std::copy(uncovered_.begin() + kGroupSize, uncovered_.end(), uncovered_.begin());
      uncovered_.resize(uncovered_.size() - kGroupSize);
    }
    if (bytes.empty()) return;
    const View part = due_.empty() ? bytes : slice(bytes, 0, kGroupSize - uncovered_.size());
    uncovered_.append(part);
    bytes = bytes.subspan(part.size());
  }
}

Bytes ArchiveFraming::encode(parity::Group group, View data) {
  group.hash = hash64(data.first(group.covered_size()));
  return encode_run(group, data, executor_);
}

Bytes ArchiveFraming::finish() {
  // An empty archive has no window that parity could follow, and nothing to lose.
  if (layout_.percent == 0 || latest_.size == 0) {
    list_latest();
    return index_.finish();
  }
  parity::Group group = layout_.last_group(index_.longest_with_one_more());
  const parity::Geometry geometry(group);
  latest_.packed_size += geometry.run_size();
  list_latest();
  const Bytes end_frame = index_.finish();
  group.tail_size = end_frame.size();
  uncovered_.append(end_frame);
  uncovered_.append(Bytes(geometry.padded_size() - uncovered_.size(), 0));
  Bytes rest = encode(std::move(group), uncovered_);
  rest.append(end_frame);
  return rest;
}

}  // namespace kbzip

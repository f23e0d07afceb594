#include "model/planner/block_cuts.hpp"

#include <algorithm>
#include <vector>

#include "model/codec/bzip2/runs.hpp"
#include "model/codec/coder.hpp"

namespace kbzip {
namespace {

// Runs that meet across a join can take a byte more than they did apart. Should that overrun this reserve, the
// stream only gets a second, tiny block.
constexpr size_t kReserve = 100;

// Slices are measured side by side, and only one that a block ends in is read again.
constexpr size_t kSlice = 64 * kKiB;

/// What bzip2's first stage makes of each slice.
std::vector<size_t> shortened_sizes(View data, const Extents& extents, Executor& executor) {
  constexpr size_t kSlicesPerTask = 16;
  std::vector<size_t> sizes(divide_up(extents.size(), kSlice));
  executor.for_each(divide_up(sizes.size(), kSlicesPerTask), [&](size_t task) {
    Bytes gathered;
    Bytes shortened(2 * kSlice);
    for (size_t i = task * kSlicesPerTask; i < std::min(sizes.size(), (task + 1) * kSlicesPerTask); ++i) {
      const View bytes = extents.gather(data, i * kSlice, std::min(kSlice, extents.size() - i * kSlice), gathered);
      sizes[i] = bzip2::shorten_runs(bytes, shortened).written;
    }
  });
  return sizes;
}

/// Fills each block as far as bzip2's first stage allows.
std::vector<size_t> fill_bzip2_blocks(View data, const Extents& extents, size_t capacity, Executor& executor) {
  const std::vector<size_t> sizes = shortened_sizes(data, extents, executor);
  std::vector<size_t> lengths{0};
  Bytes gathered;
  Bytes shortened(2 * kSlice);
  size_t room = capacity - kReserve;
  for (size_t i = 0; i < sizes.size(); ++i) {
    const size_t length = std::min(kSlice, extents.size() - i * kSlice);
    if (sizes[i] <= room && lengths.back() + length <= kLongestBzip2Block) {
      lengths.back() += length;
      room -= sizes[i];
      continue;
    }
    for (View rest = extents.gather(data, i * kSlice, length, gathered);;) {
      const bzip2::Moved moved = bzip2::shorten_runs(slice(rest, 0, kLongestBzip2Block - lengths.back()),
                                                     slice(MutableView(shortened), 0, room));
      lengths.back() += moved.read;
      room -= moved.written;
      rest = rest.subspan(moved.read);
      if (rest.empty()) break;
      lengths.push_back(0);
      room = capacity - kReserve;
    }
  }
  // The reserve must not leave a sliver of its own.
  if (lengths.size() > 1 && lengths.back() <= kReserve * lengths.size()) {
    lengths[lengths.size() - 2] += lengths.back();
    lengths.pop_back();
  }
  return lengths;
}

}  // namespace

size_t first_bzip2_block(View data, size_t capacity) {
  Bytes scratch(capacity);
  return bzip2::shorten_runs(data, scratch).read;
}

std::vector<size_t> cut_into_blocks(View data, const Extents& extents, size_t capacity, const Planning& planning) {
  const size_t size = extents.size();
  if (size == 0) return {};
  if (planning.effort.has_small_blocks && size > capacity * 3 / 4)
    return fill_bzip2_blocks(data, extents, capacity, planning.executor);
  // Large blocks are made equal, so that no thread is left with a long one at the end. They hold whole integers.
  constexpr size_t kUnit = 4;
  const size_t count = divide_up(size, capacity / kUnit * kUnit);
  const size_t length = divide_up(divide_up(size, count), kUnit) * kUnit;
  std::vector<size_t> lengths(count, length);
  lengths.back() = size - (count - 1) * length;
  return lengths;
}

}  // namespace kbzip

#include "formats/kbz/block_cuts.hpp"

#include <vector>
#include "codec/bzip2/runs.hpp"
#include "codec/coder.hpp"

namespace kbzip {
namespace {

// Runs that meet across a join can take a byte more than they did apart. Should that overrun this reserve, the
// stream only gets a second, tiny block.
constexpr size_t kReserve = 100;

/// Fills each block as far as bzip2's first stage allows.
std::vector<size_t> fill_bzip2_blocks(View data, const Extents& extents, size_t capacity) {
  std::vector<size_t> lengths{0};
  Bytes scratch(capacity);
  size_t room = capacity - kReserve;
  extents.visit(0, extents.size(), [&](size_t offset, size_t /*done*/, size_t count) {
    for (View rest = data.subspan(offset, count);;) {
      const bzip2::Moved moved =
          bzip2::shorten_runs(slice(rest, 0, kLongestBzip2Block - lengths.back()), {scratch.data(), room});
      lengths.back() += moved.read;
      room -= moved.written;
      rest = rest.subspan(moved.read);
      if (rest.empty()) return;
      lengths.push_back(0);
      room = capacity - kReserve;
    }
  });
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

std::vector<size_t> cut_into_blocks(View data, const Extents& extents, size_t capacity, const Options& options) {
  const size_t size = extents.size();
  if (size == 0) return {};
  if (!mode_of(options).has_large_blocks && size > capacity * 3 / 4) return fill_bzip2_blocks(data, extents, capacity);
  // Large blocks are made equal, so that no thread is left with a long one at the end. They hold whole integers.
  constexpr size_t kUnit = 4;
  const size_t count = divide_up(size, capacity / kUnit * kUnit);
  const size_t length = divide_up(divide_up(size, count), kUnit) * kUnit;
  std::vector<size_t> lengths(count, length);
  lengths.back() = size - (count - 1) * length;
  return lengths;
}

}  // namespace kbzip

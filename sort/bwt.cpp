#include "sort/bwt.hpp"

#include <algorithm>
#include <span>

#include "sort/fallback_sort.hpp"
#include "sort/induce.hpp"
#include "sort/lms_names.hpp"

namespace kbzip {
namespace {

/// The length of the shortest string that `block` is a whole number of copies of.
size_t root_length(View block) {
  size_t length = block.size();
  size_t unfactored = length;
  for (size_t prime = 2; unfactored > 1; ++prime) {
    if (prime * prime > unfactored) prime = unfactored;
    for (; unfactored % prime == 0; unfactored /= prime) {
      if (same_bytes(block.first(length - length / prime), block.subspan(length / prime, length - length / prime))) {
        length /= prime;
      }
    }
  }
  return length;
}

/// Some LMS position: the start of a run that is lower than its neighbours on both sides.
size_t first_lms_position(View root) {
  const auto at = [&](size_t i) { return root[i < root.size() ? i : i % root.size()]; };
  size_t i = 0;
  while (at(i) <= at(i + 1)) ++i;
  size_t valley = ++i;
  for (; at(i) >= at(i + 1); ++i) {
    if (at(i) > at(i + 1)) valley = i + 1;
  }
  return valley % root.size();
}

/// Where the least rotation starts. From there, the order of suffixes is the order of rotations.
size_t least_rotation(Ring ring) {
  size_t best = 0;
  for (size_t rival = 1; rival < ring.size;) {
    const size_t shared = ring.shared(best, rival);
    if (ring.at(best + shared) < ring.at(rival + shared)) {
      rival += shared + 1;
    } else {
      best = std::max(rival, best + shared + 1);
      rival = best + 1;
    }
  }
  return best;
}

void divsufsort_rows(Ring ring, u32* rows) {
  const size_t turn = least_rotation(ring);
  Bytes turned(ring.size);
  std::rotate_copy(ring.text, ring.text + turn, ring.text + ring.size, turned.data());
  sort_rotations(turned, rows);
  for (u32 i = 0; i < ring.size; ++i) {
    const u32 position = rows[i] + turn - (rows[i] + turn >= ring.size ? ring.size : 0);
    rows[i] = position << 8U | (ring.text - 1)[position];
  }
}

/// Copies out the last column, and finds the sampled rows of a block that was turned by `turn`.
void read_sampled_rows(std::span<const u32> rows, u32 turn, u8* last, RowSamples samples, Tier tier) {
  const u32 mask = (1U << samples.shift) - 1;
  for (const u32 index : dispatch(tier, [&]<Tier kTier> { return read_rows<kTier>(rows, turn, mask, last); }))
    samples.rows[((rows[index] >> 8U) + turn) % rows.size() >> samples.shift] = index;
}

/// The same for `copies` copies of a root: each of its rows stands for that many equal ones.
void read_periodic_rows(std::span<const u32> rows, u32 turn, size_t copies, u8* last, RowSamples samples) {
  Array<u32> row_of(rows.size());
  for (size_t i = 0; i < rows.size(); ++i) {
    std::memset(last + i * copies, static_cast<u8>(rows[i]), copies);
    row_of[((rows[i] >> 8U) + turn) % rows.size()] = i * copies;
  }
  for (size_t i = 0; i < samples.rows.size(); ++i) samples.rows[i] = row_of[(i << samples.shift) % rows.size()];
}

Ring make_ring(View root, size_t turn, Bytes& storage) {
  const size_t length = root.size() + kRingPadding;
  u8* text = storage.reset(length + 2) + 2;
  std::rotate_copy(root.data(), root.data() + turn, root.data() + root.size(), text);
  for (size_t filled = root.size(); filled < length; filled *= 2) {
    std::memcpy(text + filled, text, std::min(filled, length - filled));
  }
  std::memcpy(text - 2, text + root.size() - 2, 2);
  return {text, static_cast<u32>(root.size())};
}

}  // namespace

Sorter ForwardBwt::sort_lms(Ring ring, Tier tier) {
  // A small block is quick whatever it holds.
  constexpr size_t kNamedFrom = 512;
  dispatch(tier, [&]<Tier kTier> { find_lms_positions<kTier>(ring, space_); });
  const std::span<const u32> listed(space_.first_positions(), space_.count());
  const Bytes names = listed.size() >= kNamedFrom ? name_lms_pieces(ring, listed) : Bytes();
  if (names.empty()) {
    return dispatch(tier, [&]<Tier kTier> { return sort_lms_rotations<kTier>(ring, space_); }) ? Sorter::kPresort
                                                                                               : Sorter::kDivsufsort;
  }
  // The shorter text is sorted in the same workspace.
  const Array<u32> positions(listed);
  Bytes ring_storage;
  const Rows shorter = sort_root(names, ring_storage, Sorter::kPresort, tier);
  Array<u32> sorted;
  sorted.reserve(names.size());
  for (const u32 row : shorter.rows) {
    const size_t index = (row >> 8U) + shorter.turn;
    sorted.push_back(positions[index < names.size() ? index : index - names.size()]);
  }
  space_.lay_out(ring.size, sorted.size());
  std::ranges::copy(sorted, space_.sorted());
  return Sorter::kPresort;
}

ForwardBwt::Rows ForwardBwt::sort_root(View root, Bytes& ring_storage, Sorter sorter, Tier tier) {
  const size_t turn = first_lms_position(root);
  const Ring ring = make_ring(root, turn, ring_storage);
  if (sorter == Sorter::kPresort) sorter = sort_lms(ring, tier);
  if (sorter != Sorter::kPresort) space_.lay_out(ring.size, 0);
  u32* const rows = space_.rows();
  if (sorter == Sorter::kPresort) {
    dispatch(tier, [&]<Tier kTier> { induce_rows<kTier>(ring, {space_.sorted(), space_.count()}, rows); });
  } else {
    divsufsort_rows(ring, rows);
  }
  return {{rows, root.size()}, static_cast<u32>(turn), sorter};
}

Sorter ForwardBwt::transform(View block, u8* last, RowSamples samples, Sorter sorter, Tier tier) {
  const size_t length = root_length(block);
  if (length <= 1) {
    if (length == 1) std::memset(last, block[0], block.size());
    std::fill(samples.rows.begin(), samples.rows.end(), 0);
    return sorter;
  }
  const Rows sorted = sort_root(block.first(length), text_, sorter, tier);
  if (length == block.size()) {
    read_sampled_rows(sorted.rows, sorted.turn, last, samples, tier);
  } else {
    read_periodic_rows(sorted.rows, sorted.turn, block.size() / length, last, samples);
  }
  return sorted.sorter;
}

}  // namespace kbzip

// Neighbours in a folder are alike, so the order of names is a good one. Only a near copy leaves it: that costs next
// to nothing if its first copy is in the same window, and least if that is in the same block.
//
// Files are not sorted by their class of content. The planner gathers what is alike within each window anyway, and a
// window's budget for work reaches further if deflated files are spread over all. Classes cost up to 13%, and gained
// at most 1%.
#include "archive/packing/file_order.hpp"
#include "model/split/tar/tar_header.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace kbzip::folder {
namespace {

// Of a sketch's eight buckets, so many must agree for a near copy.
constexpr size_t kLeastLikeness = 5;
// The same name counts for so many. Alone it proves nothing, since many files are called __init__.py.
constexpr size_t kLikenessOfName = 3;
// A copy this near is seen where it is.
constexpr u64 kNear = 900'000;
// Leaving tar's order costs a little in the headers, so at least one part in so many must move.
constexpr u64 kLeastMovedShare = 100;

/// Finds, for each file in turn, an earlier one that is much like it.
class CopyFinder {
 public:
  CopyFinder(const Listing& members, std::span<const Sketch> sketches)
      : members_(members), sketches_(sketches), latest_(std::bit_ceil(2 * Sketch::kBuckets * members.size()), kNone) {}

  static constexpr u32 kNone = UINT32_MAX;

  u32 find_and_add(u32 file) {
    u32 best = kNone;
    size_t best_likeness = kLeastLikeness - 1;
    for (const u32 hash : sketches_[file].hashes) {
      if (hash == Sketch::kEmpty) continue;
      // The least of many hashes is small, so only its low bits are evenly spread.
      const u32 other = std::exchange(latest_[hash % latest_.size()], file);
      if (other == kNone || other == file || likeness(file, other) <= best_likeness) continue;
      best = other;
      best_likeness = likeness(file, other);
    }
    return best;
  }

 private:
  [[nodiscard]] size_t likeness(u32 first, u32 second) const {
    const auto last_part = [&](u32 file) { return members_[file].name().substr(members_[file].name().rfind('/') + 1); };
    const auto [smaller, larger] = std::minmax(members_[first].size, members_[second].size);
    if (larger > 2 * smaller) return 0;
    return shared_buckets(sketches_[first], sketches_[second]) +
           (last_part(first) == last_part(second) ? kLikenessOfName : 0);
  }

  const Listing& members_;
  std::span<const Sketch> sketches_;
  std::vector<u32> latest_;  // For each hash, the latest file that has it.
};

/// For each file, the first of its near copies, which may be itself.
std::vector<u32> find_first_copies(const Listing& members, std::span<const Sketch> sketches) {
  std::vector<u32> firsts(members.size());
  CopyFinder finder(members, sketches);
  for (u32 file = 0; file < members.size(); ++file) {
    const u32 copy = finder.find_and_add(file);
    firsts[file] = copy == CopyFinder::kNone ? file : firsts[copy];
  }
  return firsts;
}

}  // namespace

std::vector<u32> rank_files(const Listing& members, std::span<const Sketch> sketches) {
  std::vector<u64> starts(members.size() + 1);
  for (size_t i = 0; i < members.size(); ++i) starts[i + 1] = starts[i] + tar::kBlock + members[i].size;
  std::vector<u32> firsts = find_first_copies(members, sketches);
  u64 moved = 0;
  for (u32 file = 0; file < members.size(); ++file) {
    if (starts[file] <= starts[firsts[file] + 1] + kNear) firsts[file] = file;
    if (firsts[file] != file) moved += members[file].size;
  }
  if (moved * kLeastMovedShare < starts.back()) return {};

  std::vector<u32> order(members.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](u32 file) { return firsts[file]; });
  std::vector<u32> ranks(members.size());
  for (u32 rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
  return ranks;
}

}  // namespace kbzip::folder

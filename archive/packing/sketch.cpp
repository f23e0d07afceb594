#include "archive/packing/sketch.hpp"

#include <fcntl.h>

#include <algorithm>

#include "base/descriptor.hpp"
#include "base/gear_hash.hpp"
#include "base/short_path.hpp"

namespace kbzip::folder {
namespace {

// Enough to pass a licence or a header that unrelated files share.
constexpr size_t kSketchedSize = 16 * kKiB;
// A smaller file gains less from its copy than its name loses among strangers.
constexpr size_t kSmallestSketched = kKiB;

}  // namespace

Sketch sketch_of(View bytes) {
  Sketch sketch{};
  sketch.hashes.fill(Sketch::kEmpty);
  u32 largest = Sketch::kEmpty;
  u64 rolling = 0;
  for (const u8 byte : bytes) {
    // A byte has left the hash after 32 shifts.
    rolling = (rolling << 2U) + kGearTable[byte];
    const u32 hash = rolling >> 32U;
    if (hash >= largest) [[likely]]
      continue;
    u32& least = sketch.hashes[hash % Sketch::kBuckets];
    least = std::min(least, hash);
    largest = std::ranges::max(sketch.hashes);
  }
  return sketch;
}

size_t shared_buckets(const Sketch& first, const Sketch& second) {
  size_t count = 0;
  for (size_t i = 0; i < Sketch::kBuckets; ++i)
    count += first.hashes[i] == second.hashes[i] && first.hashes[i] != Sketch::kEmpty ? 1 : 0;
  return count;
}

std::vector<Sketch> sketch_members(const Listing& members, Executor& executor) {
  constexpr size_t kMembersPerTask = 64;
  std::vector<Sketch> sketches(members.size(), sketch_of({}));
  executor.for_each(divide_up(members.size(), kMembersPerTask), [&](size_t task) {
    Bytes start(kSketchedSize);
    for (size_t i = task * kMembersPerTask; i < std::min(members.size(), (task + 1) * kMembersPerTask); ++i) {
      if (members[i].size < kSmallestSketched) continue;
      const Descriptor file(open(ShortPath(members[i].source).c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
      const ssize_t count = pread(file.get(), start.data(), start.size(), 0);
      if (count > 0) sketches[i] = sketch_of(View(start).first(count));
    }
  });
  return sketches;
}

}  // namespace kbzip::folder

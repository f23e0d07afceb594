// A few bytes that tell whether one file is a near copy of another.
#pragma once

#include <array>

#include "archive/packing/listing.hpp"
#include "base/executor.hpp"

namespace kbzip::folder {

/// MinHash. Each run of 32 bytes falls into one of the buckets, which keeps its least hash. Two files have the same
/// hash in a bucket about as often as a run of one is in the other.
struct Sketch {
  static constexpr size_t kBuckets = 8;
  static constexpr u32 kEmpty = UINT32_MAX;

  std::array<u32, kBuckets> hashes;
};

Sketch sketch_of(View bytes);
size_t shared_buckets(const Sketch& first, const Sketch& second);

/// From the start of each member. One that is small, or cannot be read, gets that of no bytes.
std::vector<Sketch> sketch_members(const Listing& members, Executor& executor);

}  // namespace kbzip::folder

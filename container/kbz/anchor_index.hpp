#pragma once

#include <optional>
#include <vector>

#include "base/bytes.hpp"

namespace kbzip {

struct SparseAnchor {
  u32 position;
  u64 hash;  ///< Of the bytes before it.
};

/// In order. About one position in 512 is one.
std::vector<SparseAnchor> find_sparse_anchors(View data);

/// Where in a history each of some anchors was first seen.
///
/// Its size is fixed. A full bucket keeps the anchors with the highest checks, so a long history has fewer anchors
/// everywhere, and the same ones in each copy of some bytes.
class AnchorIndex {
 public:
  static constexpr size_t kMemory = 12 * kMiB;

  /// An answer is wrong about once in 100,000 questions.
  [[nodiscard]] std::optional<u64> find(u64 hash) const;
  void prefetch(u64 hash) const { __builtin_prefetch(entries_.data() + bucket_of(hash)); }

  /// `start` is the address of the bytes that they were found in.
  void add(std::span<const SparseAnchor> anchors, u64 start);

 private:
  static constexpr size_t kBucketSize = 8;

  [[nodiscard]] size_t bucket_of(u64 hash) const {
    return ((hash >> 32U) * (entries_.size() / kBucketSize) >> 32U) * kBucketSize;
  }

  Array<u64> entries_;  // Each has its check above its address. 0 is free, since no anchor has that address.
};

}  // namespace kbzip

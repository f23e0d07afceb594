// A window's plan: all that the decoder needs to put decoded blocks back in their places.
#pragma once

#include <vector>

#include "codec/coder.hpp"
#include "split/split.hpp"

namespace kbzip {

inline constexpr size_t kMaxWindowSize = size_t{1} << 30U;
inline constexpr size_t kMaxPlanSize = 16 * kMiB;
inline constexpr size_t kMaxMegablocks = 65536;
inline constexpr size_t kMaxNodes = size_t{1} << 20U;
inline constexpr unsigned kMaxSplitDepth = 12;

/// The most that all streams of a megablock, at every depth, may add up to.
constexpr u64 stream_allowance(u64 megablock_size) { return 32 * megablock_size + 4 * kKiB; }

/// A stream: a leaf, or split into further streams.
struct Node {
  size_t size = 0;
  const Split* split = nullptr;
  Bytes parameters;
  std::vector<Node> children;

  [[nodiscard]] size_t leaf_size() const;
  /// Of all streams below this one.
  [[nodiscard]] size_t total_below() const;
};

struct Block {
  CoderId coder = CoderId::kStored;
  u32 size = 0;
  u32 packed_size = 0;
  u32 checksum = 0;  ///< Of the packed bytes.
};

/// The blocks hold the leaves one after another, cut wherever the encoder likes.
struct Megablock {
  Node root;
  std::vector<Block> blocks;
};

/// The next `length` bytes of the window belong to this megablock, less any that a repeat covers.
struct Segment {
  u32 megablock;
  u32 length;
};

struct Plan {
  std::vector<Segment> segments;
  Megablock repeat_map;  ///< Empty if there are no repeats.
  std::vector<Megablock> megablocks;

  /// The repeat map and then the megablocks, which is the order of the payload.
  [[nodiscard]] std::vector<const Megablock*> in_payload_order() const;
};

Bytes write_plan(const Plan& plan);

/// Checks everything that can be checked without decoding, so that sizes in the result can be trusted.
Plan read_plan(View bytes, size_t window_size, u64 payload_size);

}  // namespace kbzip

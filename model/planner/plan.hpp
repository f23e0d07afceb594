// A window's plan: all that the decoder needs to put decoded blocks back in their places.
#pragma once

#include <vector>

#include "model/codec/coder.hpp"
#include "model/split/layout/extents.hpp"
#include "model/split/split.hpp"

namespace kbzip {

inline constexpr size_t kMaxWindowSize = size_t{1} << 30U;
inline constexpr size_t kMaxPlanSize = 16 * kMiB;
inline constexpr size_t kMaxNodes = size_t{1} << 20U;
inline constexpr unsigned kMaxSplitDepth = 48;

/// The most that all streams of a megablock, at every depth, may add up to.
constexpr u64 stream_allowance(u64 megablock_size) { return 4096 * megablock_size + 4 * kKiB; }

/// The tighter limits of format version 1, whose plans do not declare their expansion.
namespace version1 {
inline constexpr size_t kMaxStreams = 256;
inline constexpr unsigned kMaxSplitDepth = 12;
constexpr u64 stream_allowance(u64 megablock_size) { return 32 * megablock_size + 4 * kKiB; }
}  // namespace version1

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
  u32 checksum = 0;          ///< Of the packed bytes.
  u32 content_checksum = 0;  ///< Of the decoded bytes, in a megablock that is not split.
};

/// The blocks hold the leaves one after another, cut wherever the encoder likes.
struct Megablock {
  Node root;
  std::vector<Block> blocks;
  u32 content_checksum = 0;  ///< Of the root's bytes, if it is split.
};

inline constexpr size_t kMaxBases = 16;
inline constexpr unsigned kMaxHistoryDepth = 64;

struct BaseReference {
  std::string name;  ///< Without a folder.
  u64 size;          ///< Of its content, as is the hash.
  u64 hash;
  u64 fingerprint;  ///< From its end frames, so that it can be recognised without being decoded.
};

/// What a window may copy from. Its addresses run through the bases' contents, and then through the archive's own.
struct PlanHistory {
  std::vector<BaseReference> bases = {};
  u64 far_size = 0;  ///< What the far repeats cover.
  /// The windows of its own archive that it copies from are less deep, which bounds how far a read is led.
  unsigned depth = 0;
  std::vector<u64> sources = {};  ///< Their offsets, in order, so that a decoder knows what to keep.

  [[nodiscard]] bool is_empty() const { return bases.empty() && far_size == 0; }
  [[nodiscard]] u64 bases_size() const;
};

struct Plan {
  /// Version 1 has no member headers, expansion or checksums of content.
  unsigned version = 2;
  u64 expansion = 0;  ///< What the streams below all roots add up to.
  PlanHistory history;
  std::vector<Segment> segments;
  Megablock repeat_map;   ///< Empty if there are no repeats.
  Megablock header_list;  ///< Empty if there are no member headers.
  u64 headers_size = 0;   ///< What the member headers cover.
  std::vector<Megablock> megablocks;

  /// The repeat map, the header list and then the megablocks, which is the order of the payload.
  [[nodiscard]] std::vector<const Megablock*> in_payload_order() const;
};

}  // namespace kbzip

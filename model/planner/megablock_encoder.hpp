#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "model/planner/tree.hpp"

namespace kbzip {

struct PackedBlock {
  Bytes own;
  View stored = {};  ///< In a huge window, which would otherwise be held twice.

  [[nodiscard]] View bytes() const { return own.empty() ? stored : View(own); }
};

struct CodedMegablock {
  Megablock description;
  std::vector<PackedBlock> packed;

  /// With about what it adds to the plan.
  [[nodiscard]] size_t cost() const;
};

/// Splits megablocks, cuts their leaves into blocks, and codes those.
class MegablockEncoder {
 public:
  /// Gets, for each block, how many of its megablock's bytes it stands for, and its packed size.
  using OnBlock = std::function<void(size_t, size_t)>;

  /// What becomes of a block that coding would shrink by only a few percent.
  enum class NearlyRandom { kCode, kStore };

  MegablockEncoder(const Planning& planning, View window, NearlyRandom nearly_random, OnBlock on_block)
      : planning_(planning), window_(window), nearly_random_(nearly_random), on_block_(std::move(on_block)) {}

  /// For the sequence `extents` of `data`.
  [[nodiscard]] CodedMegablock encode(View data, const Extents& extents, const Recipe& recipe,
                                      const StreamType& type) const;

  /// For streams that are read back as one. They stand for `original_size` bytes of the window.
  [[nodiscard]] CodedMegablock encode(std::vector<Leaf> leaves, size_t original_size = 1) const;

 private:
  struct BlockInput {
    View data;
    const Extents* extents;
    size_t from;
    size_t length;
    StreamType type;
  };

  void add_blocks(View data, const Extents& extents, const StreamType& type, size_t capacity,
                  std::vector<BlockInput>& inputs) const;
  [[nodiscard]] size_t capacity_for(size_t coded_size, size_t original_size) const;
  [[nodiscard]] CodedMegablock code_blocks(const std::vector<BlockInput>& inputs, size_t original_size) const;
  [[nodiscard]] std::optional<CodedMegablock> code_split(View data, const Extents& extents, const Recipe& recipe) const;

  const Planning& planning_;
  View window_;
  NearlyRandom nearly_random_;
  OnBlock on_block_;
};

}  // namespace kbzip

#pragma once

#include <optional>
#include <vector>
#include "planner/tree.hpp"

namespace kbzip {

struct CodedMegablock {
  Megablock description;
  std::vector<Bytes> packed;

  /// With about what it adds to the plan.
  [[nodiscard]] size_t cost() const;
};

/// Splits megablocks, cuts their leaves into blocks, and codes those.
class MegablockEncoder {
 public:
  MegablockEncoder(const Planning& planning, size_t window_size) : planning_(planning), window_size_(window_size) {}

  /// For the sequence `extents` of `data`.
  [[nodiscard]] CodedMegablock encode(View data, const Extents& extents, const Recipe& recipe,
                                      const StreamType& type) const;

  /// For streams that are read back as one. They stand for `original_size` bytes of the window.
  [[nodiscard]] CodedMegablock encode(std::vector<Leaf> leaves, size_t original_size = 1) const;

 private:
  struct Piece {
    View data;
    const Extents* extents;
    size_t from;
    size_t length;
    StreamType type;
  };

  void add_pieces(View data, const Extents& extents, const StreamType& type, size_t capacity,
                  std::vector<Piece>& pieces) const;
  [[nodiscard]] size_t capacity_for(size_t coded_size, size_t original_size) const;
  [[nodiscard]] CodedMegablock code_pieces(const std::vector<Piece>& pieces) const;
  [[nodiscard]] std::optional<CodedMegablock> code_split(View data, const Extents& extents, const Recipe& recipe) const;

  const Planning& planning_;
  size_t window_size_;
};

}  // namespace kbzip

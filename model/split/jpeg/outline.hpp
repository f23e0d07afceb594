// What it takes to write a picture's scans again, beside its headers and its coefficients.
#pragma once

#include "model/split/jpeg/coefficient_coder.hpp"

namespace kbzip::jpeg {

/// The most blocks in a strip of more than one row. It bounds a thread's memory.
inline constexpr size_t kBlocksInStrip = 65536;

struct Outline {
  struct OfStrip {
    size_t coded_size = 0;
    std::vector<ScanState> states = {};  ///< For each scan.
  };

  Model model = Model::kByRows;
  bool pads_with_zeros = false;
  size_t rows = 0;  ///< Of MCUs.
  size_t rows_in_strip = 0;
  std::vector<OfStrip> strips = {};
  std::vector<std::vector<Fill>> fills = {};  ///< For each scan.

  /// What the next strip has as the scan's `empty_run`.
  [[nodiscard]] u32 overhang(size_t strip, size_t scan) const {
    return strip + 1 < strips.size() ? strips[strip + 1].states[scan].empty_run : 0;
  }
};

size_t most_rows_in_strip(const Picture& picture);
/// For a file of this size.
size_t most_rows_for(const Picture& picture, size_t size);

Bytes write_outline(const Outline& outline, const Picture& picture);
/// `size` is that of the file's part that is to be made.
Outline read_outline(View bytes, const Picture& picture, Rules rules, size_t size);

}  // namespace kbzip::jpeg

// Clusters lines by the KL divergence of their bytes.
#pragma once

#include <array>
#include <vector>

#include "base/bytes.hpp"

namespace kbzip {

inline constexpr size_t kMaxLineClasses = 8;

/// The first line of `text`, with its newline if it has one.
inline View first_line(View text) { return slice(text, 0, find_byte(text, 0, '\n') + 1); }

class LineClassifier {
 public:
  /// Classifiers for `sample`, with more classes and with fewer. None unless its lines differ and interleave.
  static std::vector<LineClassifier> train(View sample, bool forced);

  [[nodiscard]] size_t classes() const { return classes_; }
  [[nodiscard]] u8 classify(View line) const;

 private:
  class Trainer;

  /// A byte's cost in each class, in sixteenths of a bit.
  using Costs = u16 __attribute__((vector_size(2 * kMaxLineClasses)));
  struct ByteCosts {
    Costs costs;
  };
  std::array<ByteCosts, 256> bytes_{};
  Costs prior_{};
  size_t classes_ = 1;
};

}  // namespace kbzip

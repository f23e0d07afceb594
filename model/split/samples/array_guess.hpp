#pragma once

#include <optional>
#include "model/split/split.hpp"

namespace kbzip::samples {

struct PlacedShape {
  ArrayShape shape;
  size_t offset = 0;  ///< Of the first whole point.
};

/// What a header has said of the sample, or else what its bytes suggest. A guess does not tell floats from integers.
std::optional<PlacedShape> shape_of(const Sample& sample);

}  // namespace kbzip::samples

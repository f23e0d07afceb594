#pragma once

#include <optional>
#include "model/split/split.hpp"

namespace kbzip::samples {

/// What a header has said of the sample, or else what its bytes suggest. A guess does not tell floats from integers.
std::optional<ArrayShape> shape_of(const Sample& sample);

/// That shape, after any with samples of three bytes that the bytes suggest. Only a trial tells them apart.
std::vector<ArrayShape> shapes_of(const Sample& sample);

}  // namespace kbzip::samples

// The inputs of the splits' property tests, which the plain decoder gets too.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "model/split/split.hpp"
#include "support/samples.hpp"

namespace kbzip::test {

/// At least one, whatever the bytes are.
std::vector<Transform> forced_transforms(const Split& split, View bytes);

using SplitCase = std::function<void(const std::string& sample_name, const Data& data, const Parts& parts)>;

/// Trains the split on each sample of this size, and applies it to that sample and to several others.
void for_each_split_case(const Split& split, size_t size, const SplitCase& visit);

}  // namespace kbzip::test

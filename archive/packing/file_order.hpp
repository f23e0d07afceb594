#pragma once

#include "archive/packing/sketch.hpp"

namespace kbzip::folder {

/// For each member, its place among the files: by name, but with near copies behind their first copy.
/// Empty if that promises no more than the order of names.
std::vector<u32> rank_files(const Listing& members, std::span<const Sketch> sketches);

}  // namespace kbzip::folder

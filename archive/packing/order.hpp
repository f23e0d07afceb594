#pragma once

#include "archive/packing/listing.hpp"

namespace kbzip::folder {

/// The members' numbers, with files in the order of `ranks`, and all else where any tar restores it properly.
std::vector<u32> order_members(const Listing& members, std::span<const u32> ranks);

}  // namespace kbzip::folder

#pragma once

#include "archive/tar_source.hpp"
#include "kbzip/options.hpp"

namespace kbzip::folder {

enum class Order { kByContent, kByName };

/// Writes a compressed tar of the members.
Result pack(const Members& members, Order order, const TarSettings& settings, const Options& options, Sink& out);

/// About the size of that tar, for showing progress.
u64 estimate_tar_size(const Members& members);

}  // namespace kbzip::folder

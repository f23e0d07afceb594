// What --explain prints.
#pragma once

#include <span>

#include "kbzip/folder.hpp"

namespace kbzip::cli {

/// The costliest files, and the totals by kind and by top folder.
std::string cost_text(std::span<const folder::Cost> costs);

}  // namespace kbzip::cli

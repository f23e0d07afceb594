#pragma once

#include <span>

#include "kbzip/folder.hpp"

namespace kbzip::cli {

/// A part of a page, in which a reader can follow the costs down from folders to files.
std::string treemap(std::span<const folder::Cost> costs);

/// What the page needs once, after its treemaps.
std::string_view treemap_style_and_script();

}  // namespace kbzip::cli

// The JSON of kbztar --explain, which --compare also reads.
#pragma once

#include <span>

#include "kbzip/folder.hpp"

namespace kbzip::cli {

std::string cost_json(std::span<const folder::Cost> costs);
/// Empty if the text is no such JSON.
std::vector<folder::Cost> costs_in(std::string_view json);

}  // namespace kbzip::cli

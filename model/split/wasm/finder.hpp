#pragma once

#include "model/split/items.hpp"

namespace kbzip::wasm {

std::vector<std::string_view> signatures();

/// Runs of whole functions, each with its size before it, from the code section of every module.
std::vector<Item> find_functions(const Scan& scan);

}  // namespace kbzip::wasm

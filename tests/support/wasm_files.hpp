// WebAssembly modules. They are well formed as far as a compressor reads them, but would not run.
#pragma once

#include <vector>

#include "support/samples.hpp"

namespace kbzip::test {

/// Each function is given without its size.
Data wasm_module_of(const std::vector<Data>& functions);

/// Of about `size` bytes in all. They share a few patterns, and number their variables differently.
std::vector<Data> wasm_functions(size_t size, u64 seed = 1);

/// With each kind of operand, padded numbers, and more variables than the split remembers.
Data rare_wasm_function();

}  // namespace kbzip::test

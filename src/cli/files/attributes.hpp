#pragma once

#include "cli/files/input_file.hpp"

namespace kbzip::cli {

/// Gives the open file `output` the owner, permissions and times of `input`, as far as the user and the file system
/// allow. The output never ends up more readable than the input.
void copy_attributes(const InputFile& input, int output);

}  // namespace kbzip::cli

#pragma once

#include "cli/files/input_file.hpp"

namespace kbzip::cli {

/// Gives the open file `output` the owner, permissions, extended attributes and times of `input`, as far as the user
/// and the file system allow. The output never ends up more readable than the input.
void copy_attributes(const InputFile& input, int output);

/// For an output that takes after no file: the mode that a redirection would give it.
void give_usual_mode(int output);

}  // namespace kbzip::cli

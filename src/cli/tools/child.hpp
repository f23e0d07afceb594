#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/descriptor.hpp"

namespace kbzip::cli {

/// Runs a program from the PATH, and returns its exit status, or 128 + its signal.
/// If `feed` is given, it gets a pipe to the program's standard input. The program may close that early.
int run_child(const std::vector<std::string>& words, const std::function<void(int pipe)>& feed = nullptr);

/// A name under which a child can open `file`.
std::string share_with_children(const Descriptor& file);

}  // namespace kbzip::cli

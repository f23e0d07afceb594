#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/descriptor.hpp"

namespace kbzip::cli {

/// A child's exit status is this plus its signal, if one ended it.
inline constexpr int kKilledBy = 128;

/// Unless these say otherwise, a child shares our standard input and output.
struct ChildStreams {
  /// Gets a pipe to its standard input. It may close that early.
  std::function<void(int pipe)> feed = nullptr;
  int input = -1;            ///< A file to be its standard input.
  int output = -1;           ///< The same for its standard output.
  std::string heading = {};  ///< Goes before its output, if it has any.
};

/// Runs a program from the PATH, and returns its exit status.
int run_child(const std::vector<std::string>& words, const ChildStreams& streams = {});

/// A name under which a child can open `file`.
std::string share_with_children(const Descriptor& file);

}  // namespace kbzip::cli

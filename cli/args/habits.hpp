// bzip2's grammar is not CLI11's, so this pass turns one into the other.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/args/flags.hpp"

namespace kbzip::cli {

struct PlainWords {
  /// Each flag and each value is a word of its own. Long flags come after short ones, since bzip2 applies them then.
  std::vector<std::string> flags;
  /// Nothing stands for standard input.
  std::vector<std::optional<std::string>> files;
};

/// Undoes bundles such as -kp2vb9. A digit gets itself as a value, and a value that is left out becomes empty.
/// Throws for a flag that is not in the table.
PlainWords untangle(std::span<const std::string> words, bool ignores_dash);

}  // namespace kbzip::cli

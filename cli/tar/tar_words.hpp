// Parts tar's words into flags and operands, in their order.
#pragma once

#include <functional>

#include "cli/args/flags.hpp"

namespace kbzip::cli {

struct WordHandlers {
  std::function<void(const Flag& flag, const std::string& value)> on_flag;
  std::function<void(const std::string& operand)> on_operand;
};

/// Turns a first word without a dash, as in `tar cf ARCHIVE`, into flags.
std::vector<std::string> without_bundle(std::vector<std::string> words, std::span<const Flag> flags);

/// Throws for a word that is no flag of these.
void read_words(std::span<const std::string> words, std::span<const Flag> flags, const WordHandlers& handlers);

}  // namespace kbzip::cli

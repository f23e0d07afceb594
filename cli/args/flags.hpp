// The one table of flags. The parser, the help, the manual's list and the completions are all made from it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cli/args/request.hpp"

namespace kbzip::cli {

struct Flag {
  std::string_view letters;  ///< Its short forms.
  std::string_view name;     ///< Its long form, if any.
  std::string_view value;    ///< What its value is called. In brackets if it may be left out, and then it follows "=".
  std::string_view help;
  void (*apply)(Request& request, const Flag& flag, const std::string& value);
  bool is_common = false;  ///< Whether --help shows it.

  [[nodiscard]] bool needs_value() const { return !value.empty() && value[0] != '['; }
  [[nodiscard]] bool takes_a_path() const { return value == "FILE" || value == "DIR"; }
  /// The words that its value may be, if it is a choice.
  [[nodiscard]] std::vector<std::string_view> choices() const;
};

struct FlagGroup {
  std::string_view title;
  std::vector<Flag> flags;
};

std::vector<Flag> flags_of(std::span<const FlagGroup> groups);

/// Throws unless `value` is one of the flag's choices.
void require_choice(const Flag& flag, const std::string& value);

/// kbzip's.
const std::vector<FlagGroup>& flag_groups();
const std::vector<Flag>& all_flags();

}  // namespace kbzip::cli

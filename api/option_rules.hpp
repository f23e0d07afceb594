#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "container/formats.hpp"
#include "kbzip/options.hpp"

namespace kbzip {

/// Throws if an option is outside its range.
void check_options(const Options& options);

inline const Options& checked(const Options& options) {
  check_options(options);
  return options;
}

/// An option, declared once. The flags, Python's keywords and the ranks of MPI all get it from here.
struct OptionRule {
  std::string_view name;
  std::string_view value;  ///< What its value is called. Empty for one that is "yes" or "no".
  std::string_view help;   ///< Empty if it has no flag of its own name.
  void (*set)(Options& options, std::string_view value);
  std::string (*get)(const Options& options);  ///< Null for one that may be given many times.
};

std::span<const OptionRule> option_rules();

/// The names and values that `set_option` makes these options from.
std::vector<std::pair<std::string, std::string>> settings_of(const Options& options);

/// The words that an option takes, or none if it takes a number.
std::vector<std::string_view> words_of_option(std::string_view name);

inline std::string format_name(Format format) { return std::string(driver_of(format).name); }

/// An option that is set, and that only a .kbz can honour. The library ignores it in other formats, and programs
/// refuse.
std::optional<std::string> option_that_needs_kbz(const Options& options);

}  // namespace kbzip

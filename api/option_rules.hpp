#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kbzip/options.hpp"

namespace kbzip {

/// Throws if an option is outside its range.
void check_options(const Options& options);

inline const Options& checked(const Options& options) {
  check_options(options);
  return options;
}

/// The words that an option takes, or none if it takes a number.
std::vector<std::string_view> words_of_option(std::string_view name);

inline std::string format_name(Format format) {
  return std::string(words_of_option("format")[static_cast<std::size_t>(format)]);
}

}  // namespace kbzip

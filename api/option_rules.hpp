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

/// The words that an option takes, or none if it takes a number.
std::vector<std::string_view> words_of_option(std::string_view name);

inline std::string format_name(Format format) { return std::string(driver_of(format).name); }

/// An option that is set, and that only a .kbz can honour. The library ignores it in other formats, and programs
/// refuse.
std::optional<std::string> option_that_needs_kbz(const Options& options);

}  // namespace kbzip

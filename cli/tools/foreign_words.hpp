#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kbzip::cli {

/// Another program's arguments, as getopt would see them.
struct ForeignWords {
  struct Option {
    std::string flag;  ///< Such as "-e" or "--regexp".
    std::optional<std::string> value;

    [[nodiscard]] bool is(std::initializer_list<std::string_view> flags) const;
  };

  /// `letters` and `names` are of the options that need a value. With the other long names in `switches`,
  /// abbreviations are spelled out.
  ForeignWords(std::span<const std::string> words, std::string_view letters,
               std::initializer_list<std::string_view> names, std::initializer_list<std::string_view> switches = {});

  [[nodiscard]] bool has(std::initializer_list<std::string_view> flags) const;

  /// `start`, and then the options.
  [[nodiscard]] std::vector<std::string> command(std::vector<std::string> start) const;

  std::vector<Option> options;
  std::vector<std::string> operands;
};

}  // namespace kbzip::cli

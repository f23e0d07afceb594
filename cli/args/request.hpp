#pragma once

#include <optional>
#include <string>

#include "cli/args/command.hpp"

namespace kbzip::cli {

[[noreturn]] void fail_usage(const std::string& message);

/// A command while its flags are read. Some flags can be judged only once all are known.
struct Request : Command {
  /// From the program's name.
  explicit Request(const std::string& name);

  /// An option of the library's.
  void set(const std::string& name, const std::string& value);

  void choose(Mode chosen) {
    mode = chosen;
    has_chosen_mode = true;
  }

  /// Settles what the flags mean together, or throws.
  Command finish();

  bool has_chosen_mode = false;
  std::optional<Mode> overriding_mode;  ///< Wins over -z, -d and -t, wherever they stand.
  int highest_level = 9;
  bool spares_busy_cpus = false;

 private:
  [[nodiscard]] bool has_set(const std::string& name) const;
  void settle_options();
  void settle_output();
  void check_combinations() const;
};

}  // namespace kbzip::cli

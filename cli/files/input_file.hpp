#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>

#include "base/descriptor.hpp"
#include "cli/args/command.hpp"

namespace kbzip::cli {

/// What messages call a file, or standard input if there is no path.
inline std::string display_name(const std::optional<std::string>& path) { return path.value_or("(stdin)"); }

class InputFile {
 public:
  /// Opens `path`, or standard input without one. Throws a Refusal where bzip2 would skip the file.
  InputFile(const Command& command, std::optional<std::string> path);

  [[nodiscard]] const std::optional<std::string>& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return path_ ? file_.get() : STDIN_FILENO; }
  [[nodiscard]] const struct stat& status() const { return status_; }
  [[nodiscard]] bool is_named_and_regular() const { return path_ && S_ISREG(status_.st_mode); }

  /// With the folder in which its bases lie.
  [[nodiscard]] Options options_to_read(Options options) const;

  /// Whether it has been written to since it was opened, or its name now leads elsewhere.
  [[nodiscard]] bool has_changed() const;

 private:
  void check_before_opening(const Command& command) const;

  std::optional<std::string> path_;
  Descriptor file_;
  struct stat status_ {};
};

}  // namespace kbzip::cli

// What kbzgrep must do itself of grep's flags: choose the files, and part one file's output from the next.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/tools/foreign_words.hpp"

namespace kbzip::cli {

/// grep's --include and --exclude, or its --exclude-dir.
class NameFilter {
 public:
  void add(const std::string& glob, bool includes) { rules_.push_back({glob, includes}); }

  /// A path on the command line matches by any of its ends, and one that a search has found by its last part.
  [[nodiscard]] bool accepts(const std::string& path, bool was_found) const;
  /// Whether it is left out only since no --include matches it.
  [[nodiscard]] bool overlooks(const std::string& path, bool was_found) const;

 private:
  struct Rule {
    std::string glob;
    bool includes;
  };
  /// The last that matches, which is the one that counts, or null.
  [[nodiscard]] const Rule* rule_for(const std::string& path, bool was_found) const;

  std::vector<Rule> rules_;
};

struct GrepRequest {
  explicit GrepRequest(std::span<const std::string> arguments);

  ForeignWords words;  ///< The flags that go on to grep, with the pattern among them, and the files.
  bool is_recursive = false;
  bool follows_links = false;
  bool skips_folders = false;
  bool skips_devices = false;
  /// Whether a tar's members are searched one by one. With -a, or if no lines are printed, a tar is one file.
  bool opens_tars = false;
  bool is_by_member = false;        ///< --members: they always are, and the filters choose among them.
  bool reports_every_file = false;  ///< As -c and -L do, also where nothing matches.
  NameFilter files;
  NameFilter folders;
  std::optional<std::string> label;      ///< For standard input.
  std::optional<std::string> separator;  ///< The line between two groups of context, where there are any.

 private:
  bool take_file_choice(const ForeignWords::Option& option);
  void settle_output();
};

}  // namespace kbzip::cli

#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kbzip/options.hpp"

namespace kbzip::cli {

/// A filter from standard input to standard output, so that no file's name ever reaches a command line.
struct Contender {
  std::string label;
  bool is_ours;
  unsigned threads;
  std::string executable;
  std::vector<std::string> words;  ///< From the program's name on, without -c or -dc.
  std::string version = {};
};

/// For a folder. Its words pack, and the archive's name follows them.
struct Archiver : Contender {
  std::vector<std::string> extracting;
  std::string suffix = {};
};

/// The settings that all contenders run under.
struct Contest {
  Options options;
  /// The same as names and values for `set_option`.
  std::vector<std::pair<std::string, std::string>> settings;
  bool verify = false;
  std::optional<std::vector<std::string>> peers = {};  ///< Without a list, all that are installed.
};

/// Our modes under the contest's settings, plain parallel bzip2, and every peer on the PATH.
std::vector<Contender> list_contenders(const Contest& contest);

/// kbztar's modes, tar with every peer and with zstd --long, and 7-Zip.
std::vector<Archiver> list_archivers(const Contest& contest);

}  // namespace kbzip::cli

#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kbzip/options.hpp"

namespace kbzip::cli {

enum class Mode { kCompress, kDecompress, kTest, kInfo, kCompare, kHelp, kVersion };
enum class Layout { kText, kJson, kCsv };

/// What the program's name, the environment and the arguments ask for.
struct Command {
  std::string program;
  bool stands_in_for_bzip2 = false;
  Mode mode = Mode::kCompress;
  /// Nothing stands for standard input.
  std::vector<std::optional<std::string>> files;
  Options options;
  /// The same as names and values for `set_option`, in order, so that other processes can be given them.
  std::vector<std::pair<std::string, std::string>> settings;

  bool to_stdout = false;
  bool keep = false;
  bool force = false;
  bool quiet = false;
  bool verbose = false;
  bool refuse_trailing_garbage = false;
  bool recover = false;
  std::optional<bool> verify;
  std::optional<ByteRange> range;
  Layout layout = Layout::kText;
  std::optional<std::string> report;

  [[nodiscard]] bool reads_standard_input() const { return std::count(files.begin(), files.end(), std::nullopt) != 0; }
  [[nodiscard]] bool writes_standard_output() const {
    return (mode == Mode::kCompress || mode == Mode::kDecompress) && (to_stdout || reads_standard_input());
  }
  [[nodiscard]] bool writes_files() const {
    return (mode == Mode::kCompress || mode == Mode::kDecompress) && !to_stdout;
  }
  [[nodiscard]] bool removes_input() const { return writes_files() && !keep; }
};

/// The program's name, the words of BZIP2 and BZIP, and the arguments.
std::vector<std::string> collect_words(int argc, const char* const* argv);

/// Throws an Error for words that make no sense.
Command parse_command(const std::vector<std::string>& words);

/// The last part of a path.
std::string base_name(const std::string& path);

}  // namespace kbzip::cli

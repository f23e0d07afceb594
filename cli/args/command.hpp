#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kbzip/options.hpp"

namespace kbzip::cli {

enum class Mode {
  kCompress,
  kDecompress,
  kTest,
  kList,
  kInfo,
  kMakeIndex,
  kRepair,
  kMembers,
  kCompare,
  kHelp,
  kLongHelp,
  kVersion,
  kGenerate
};
enum class Notation { kText, kJson, kCsv };

/// What the program's name, the environment and the arguments ask for.
struct Command {
  std::string program;
  bool stands_in_for_bzip2 = false;
  Mode mode = Mode::kCompress;
  /// Nothing stands for standard input.
  std::vector<std::optional<std::string>> files;
  std::optional<std::string> output;
  bool output_is_folder = false;
  /// For each file that -r found, its path below the folder that was named. An output folder gets the same tree.
  std::map<std::string, std::string> paths_in_folders;

  Options options;
  /// The same as names and values for `set_option`, in order, so that other processes can be given them.
  std::vector<std::pair<std::string, std::string>> settings;

  bool to_stdout = false;
  bool keep = false;
  bool force = false;
  bool recursive = false;
  bool sparse = true;
  bool sync = true;
  bool quiet = false;
  bool verbose = false;
  bool refuse_trailing_garbage = false;
  bool recover = false;
  bool ignores_zeros = false;
  /// A bare -l, which means --list if there is an archive among the files.
  bool lists_archives = false;
  std::optional<bool> verify;
  std::optional<ByteRange> range;
  std::vector<std::string> members;
  Notation notation = Notation::kText;
  std::optional<std::string> report;
  std::optional<std::vector<std::string>> peers;
  std::string generated;  ///< What --generate names.
  std::string warning;    ///< About flags that are allowed together, but are probably a mistake.

  [[nodiscard]] bool reads_standard_input() const { return std::count(files.begin(), files.end(), std::nullopt) != 0; }
  [[nodiscard]] bool has_output() const {
    return mode == Mode::kCompress || mode == Mode::kDecompress || mode == Mode::kMakeIndex || mode == Mode::kRepair;
  }
  [[nodiscard]] bool writes_standard_output() const {
    return has_output() && !output && (to_stdout || reads_standard_input());
  }
  [[nodiscard]] bool writes_files() const { return has_output() && !to_stdout; }
  /// Whether each output takes its input's place, or with -k stands beside it.
  [[nodiscard]] bool works_in_place() const {
    return writes_files() && !output && (mode == Mode::kCompress || mode == Mode::kDecompress);
  }
  [[nodiscard]] bool removes_input() const { return works_in_place() && !keep; }
  [[nodiscard]] bool reads_archives() const { return mode >= Mode::kDecompress && mode <= Mode::kMembers; }
  /// Whether what is written may be less than the whole original.
  [[nodiscard]] bool takes_a_part() const { return range || !members.empty() || recover; }
};

/// The program's name, the words of LBZIP2, BZIP2 and BZIP, and the arguments.
std::vector<std::string> collect_words(int argc, const char* const* argv);

/// Throws an Error for words that make no sense.
Command parse_command(const std::vector<std::string>& words);

/// The last part of a path.
std::string base_name(const std::string& path);

}  // namespace kbzip::cli

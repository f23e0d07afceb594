
#include "cli/tools/tools.hpp"

#include <algorithm>
#include <array>
#include <csignal>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "cli/args/help.hpp"
#include "cli/args/request.hpp"
#include "cli/display/console.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/folders.hpp"
#include "cli/files/input_file.hpp"
#include "cli/tools/child.hpp"
#include "cli/tools/foreign_words.hpp"
#include "formats/signatures.hpp"
#include "kbzip/kbzip.hpp"
#include "report/text.hpp"

namespace kbzip::cli {
namespace {

using Words = std::span<const std::string>;

/// As grep and diff have them.
enum ToolStatus : u8 { kYes, kNo, kTrouble };

/// A file or "-", which is decoded if it is an archive.
class PlainInput {
 public:
  PlainInput(const Command& command, const std::string& operand)
      : file_(command, operand == "-" ? std::nullopt : std::optional(operand)) {}

  void write_to(int descriptor) const {
    DescriptorSource in(file_.descriptor());
    DescriptorSink out(descriptor);
    // A file this short would count as an archive that is cut off.
    if (S_ISREG(file_.status().st_mode) && file_.status().st_size < static_cast<off_t>(kSignatureSize) &&
        !archive_suffix(display_name(file_.path()))) {
      std::array<u8, 4 * kKiB> bytes{};
      while (const size_t count = in.read(bytes)) out.write({bytes.data(), count});
      return;
    }
    Options options;
    options.copy_unknown = true;
    decompress(in, out, options);
  }

  [[nodiscard]] Descriptor copy() const {
    Descriptor scratch = make_scratch_file();
    write_to(scratch.get());
    return scratch;
  }

 private:
  InputFile file_;
};

/// The tool prints it as it is.
std::string label_of(const std::string& operand) {
  return "--label=" + (isatty(STDOUT_FILENO) != 0 ? printable(operand) : operand);
}

class Tool {
 public:
  explicit Tool(const std::string& program) {
    command_.program = program;
    command_.mode = Mode::kTest;
  }

  int grep(Words arguments) {
    ForeignWords words(
        arguments, "efmABCdD",
        {"regexp", "file", "max-count", "after-context", "before-context", "context", "label", "binary-files",
         "devices", "directories", "group-separator", "include", "exclude", "exclude-from", "exclude-dir"});
    if (words.has({"--include", "--exclude", "--exclude-from", "--exclude-dir"}))
      fail_usage("choose files with find instead");
    take_pattern(words);
    const bool is_recursive = words.take({"-r", "-R", "--recursive", "--dereference-recursive"});
    const bool names_files =
        words.operands.size() > 1 || (is_recursive && (words.operands.empty() || is_folder(words.operands[0])));
    if (words.operands.empty()) words.operands.emplace_back(is_recursive ? "." : "-");
    const bool is_quiet = words.has({"-q", "--quiet", "--silent"});
    bool has_matched = false;
    const auto search = [&](const std::string& operand) {
      if (has_matched && is_quiet) return;
      std::vector<std::string> start{"grep", names_files ? "-H" : "-h"};
      if (operand != "-") start.push_back(label_of(operand));
      has_matched = pipe_into(words.command(start), operand) == kYes || has_matched;
    };
    for (const std::string& operand : words.operands) {
      if (is_recursive && is_folder(operand)) {
        walk_folder(operand, search, [&](const std::string& message) { console_.fail(kFailed, message); });
      } else {
        search(operand);
      }
    }
    if (has_matched && is_quiet) return kYes;
    return has_trouble() ? kTrouble : has_matched ? kYes : kNo;
  }

  int diff(Words arguments) {
    ForeignWords words(
        arguments, "CUWFILDxXS",
        {"width", "show-function-line", "ignore-matching-lines", "label", "ifdef", "tabsize", "horizon-lines"});
    // One archive is compared with the file that it was made from.
    if (words.operands.size() == 1 && archive_suffix(words.operands[0]))
      words.operands.push_back(output_name(command_, words.operands[0]));
    if (words.operands.size() != 2) fail_usage("needs two files, or one archive");
    const bool has_labels = words.has({"-L", "--label"});
    std::vector<std::string> call = words.command({"diff"});
    std::vector<Descriptor> copies;
    for (const std::string& operand : words.operands) {
      if (!has_labels) call.push_back(label_of(operand));
      attempt(operand, [&] { copies.push_back(PlainInput(command_, operand).copy()); });
    }
    if (has_trouble()) return kTrouble;
    for (const Descriptor& copy : copies) call.push_back(share_with_children(copy));
    return run_child(call);
  }

  int less(Words arguments) {
    ForeignWords words(arguments, "bhjkoOpPtTxyzD#", {"pattern", "prompt", "tabs"});
    std::vector<std::string> call = words.command({"less"});
    const auto is_command = [](const std::string& word) {
      return word.starts_with('+') && access(word.c_str(), F_OK) != 0;
    };
    std::ranges::copy_if(words.operands, std::back_inserter(call), is_command);
    std::erase_if(words.operands, is_command);
    if (words.operands.empty() && isatty(STDIN_FILENO) != 0) fail_usage("needs a file");
    if (words.operands.empty()) words.operands.emplace_back("-");
    for (const std::string& operand : words.operands) pipe_into(call, operand);
    return has_trouble() ? kTrouble : kYes;
  }

 private:
  /// grep is run once a file, so a list of patterns that can be read only once is copied.
  void take_pattern(ForeignWords& words) {
    for (auto& [flag, value] : words.options) {
      struct stat status {};
      if ((flag != "-f" && flag != "--file") || !value ||
          (stat(value->c_str(), &status) == 0 && S_ISREG(status.st_mode)))
        continue;
      pattern_lists_.push_back(PlainInput(command_, *value).copy());
      value = share_with_children(pattern_lists_.back());
    }
    if (words.has({"-e", "-f", "--regexp", "--file"})) return;
    if (words.operands.empty()) fail_usage("needs a pattern");
    words.options.push_back({"-e", words.operands.front()});
    words.operands.erase(words.operands.begin());
  }

  template <class Step>
  void attempt(const std::string& operand, Step step) {
    try {
      step();
    } catch (...) {
      console_.report(operand, std::current_exception());
    }
  }

  int pipe_into(const std::vector<std::string>& call, const std::string& operand) {
    int status = kTrouble;
    attempt(operand, [&] {
      const PlainInput input(command_, operand);
      status = run_child(call, [&](int pipe) { input.write_to(pipe); });
    });
    // Nobody reads the output any more.
    if (status == 128 + SIGPIPE) static_cast<void>(std::raise(SIGPIPE));
    has_child_failed_ = has_child_failed_ || status >= kTrouble;
    return status;
  }

  [[nodiscard]] bool has_trouble() const { return has_child_failed_ || console_.status() != kFine; }

  Command command_;
  Console console_{command_};
  std::vector<Descriptor> pattern_lists_;
  bool has_child_failed_ = false;
};

}  // namespace

std::optional<int> run_tool(const std::string& program, Words arguments) {
  struct Entry {
    std::string_view name;
    int (Tool::*run)(Words);
    const char* operands;
  };
  constexpr std::array<Entry, 3> kTools{{{"kbzgrep", &Tool::grep, "PATTERN [FILE...]"},
                                         {"kbzdiff", &Tool::diff, "FILE [FILE]"},
                                         {"kbzless", &Tool::less, "[FILE...]"}}};
  const auto* const tool = std::ranges::find(kTools, program, &Entry::name);
  if (tool == kTools.end()) return std::nullopt;
  if (arguments.size() == 1 && (arguments[0] == "--help" || arguments[0] == "--version")) {
    const std::string real = program.substr(3);
    print(arguments[0] == "--version" ? version_text()
                                      : "Usage: " + program + " [FLAGS] " + tool->operands + "\nRuns " + real +
                                            " on .kbz, .bz2, .lz and plain files. The flags are " + real + "'s.\n");
    return kYes;
  }
  try {
    return (Tool(program).*tool->run)(arguments);
  } catch (const std::runtime_error& error) {
    print_to_stderr(printable(program + ": " + error.what()) + "\n");
    return kTrouble;
  }
}

}  // namespace kbzip::cli

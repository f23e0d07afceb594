
#include "cli/tools/tools.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "base/platform/process.hpp"
#include "cli/args/help.hpp"
#include "cli/args/request.hpp"
#include "cli/display/console.hpp"
#include "cli/files/file_names.hpp"
#include "cli/frame.hpp"
#include "cli/report/text.hpp"
#include "cli/tools/child.hpp"
#include "cli/tools/foreign_words.hpp"
#include "cli/tools/plain_input.hpp"

namespace kbzip::cli {
namespace {

using Words = std::span<const std::string>;

int run_diff(const std::string& program, Words arguments) {
  const Command command = reading_command(program);
  Console console(command);
  ForeignWords words(
      arguments, "CUWFILDxXS",
      {"width", "show-function-line", "ignore-matching-lines", "label", "ifdef", "tabsize", "horizon-lines"});
  // One archive is compared with the file that it was made from.
  if (words.operands.size() == 1 && archive_suffix(words.operands[0]))
    words.operands.push_back(output_name(command, words.operands[0]));
  if (words.operands.size() != 2) fail_usage("needs two files, or one archive");
  const bool has_labels = words.has({"-L", "--label"});
  std::vector<std::string> call = words.command({"diff"});
  std::vector<Descriptor> copies;
  for (const std::string& operand : words.operands) {
    if (!has_labels) call.push_back(label_of(operand));
    try {
      copies.push_back(PlainInput(command, operand).copy());
    } catch (...) {
      console.report(operand, std::current_exception());
    }
  }
  if (console.status() != kFine) return kTrouble;
  for (const Descriptor& copy : copies) call.push_back(share_with_children(copy));
  return run_child(call);
}

int run_less(const std::string& program, Words arguments) {
  const Command command = reading_command(program);
  Console console(command);
  ForeignWords words(arguments, "bhjkoOpPtTxyzD#", {"pattern", "prompt", "tabs"});
  std::vector<std::string> call = words.command({"less"});
  const auto is_command = [](const std::string& word) {
    return word.starts_with('+') && access(word.c_str(), F_OK) != 0;
  };
  std::ranges::copy_if(words.operands, std::back_inserter(call), is_command);
  std::erase_if(words.operands, is_command);
  if (words.operands.empty() && isatty(STDIN_FILENO) != 0) fail_usage("needs a file");
  if (words.operands.empty()) words.operands.emplace_back("-");
  int worst = kYes;
  for (const std::string& operand : words.operands) {
    try {
      const PlainInput input(command, operand);
      worst = std::max(worst, run_child(call, {.feed = [&](int pipe) { input.write_to(pipe); }}));
    } catch (...) {
      console.report(operand, std::current_exception());
    }
  }
  return worst >= kTrouble || console.status() != kFine ? kTrouble : kYes;
}

/// In release 1.1, kbzgrep was a link to kbzip. Such a link must never compress the files that it is to search.
int run_real_grep(Words arguments) {
  namespace fs = std::filesystem;
  const fs::path own = fs::weakly_canonical(platform::own_program());
  const fs::path real = own.parent_path() / "kbzgrep";
  if (!exists(real) || equivalent(real, own)) throw Refusal("kbzgrep is now a program of its own, and this is kbzip.");
  std::vector<std::string> call{real};
  call.insert(call.end(), arguments.begin(), arguments.end());
  return run_child(call);
}

}  // namespace

int run_wrapper(const std::string& program, Words arguments, const Wrapper& wrapper) {
  return run_in_frame(program, kTrouble, [&] {
    const std::string only = arguments.size() == 1 ? arguments[0] : "";
    if (only != "--help" && only != "--version") return wrapper.run(program, arguments);
    print(only == "--version" ? version_text() : "Usage: " + printable(program) + " [FLAGS] " + wrapper.help);
    return int{kYes};
  });
}

std::optional<int> run_tool(const std::string& program, Words arguments) {
  constexpr Wrapper kDiff{run_diff,
                          "FILE [FILE]\nRuns diff on .kbz, .bz2, .lz and plain files. The flags are diff's.\n"};
  constexpr Wrapper kLess{run_less, "[FILE...]\nRuns less on .kbz, .bz2, .lz and plain files. The flags are less's.\n"};
  if (program == "kbzgrep") return run_in_frame(program, kTrouble, [&] { return run_real_grep(arguments); });
  if (program != "kbzdiff" && program != "kbzless") return std::nullopt;
  return run_wrapper(program, arguments, program == "kbzdiff" ? kDiff : kLess);
}

}  // namespace kbzip::cli

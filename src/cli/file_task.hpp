#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/display/console.hpp"
#include "cli/files/input_file.hpp"
#include "cli/files/output_file.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

/// Codes the file `input` into the existing file `output`, which is empty for a test, with other machines.
/// Returns nothing for work that it leaves to this one.
using Distributor = std::function<std::optional<Result>(bool compress, const std::string& input,
                                                        const std::string& output, const Options& options)>;

/// Compresses, decompresses or tests one file. The steps are apart so that many files can share the slow ones.
class FileTask {
 public:
  /// Opens the input and the output, and changes nothing that anyone can see.
  FileTask(const Command& command, std::optional<std::string> path, const Distributor& distributor = {});

  /// Runs with all threads, and shows progress.
  void code_alone();
  /// Runs on the calling thread. What is meant for standard output is held back, and too much of it is an error.
  void code_among_others();

  /// Gives the output its name, and says what there is to say.
  void publish(Console& console);
  /// The output's folder must have been synced. A pipe or a device stays.
  void remove_input() const;

  [[nodiscard]] bool has_output_file() const { return output_.has_value(); }
  [[nodiscard]] std::string name() const { return display_name(input_.path()); }

 private:
  void code(Options options, Sink& standard_output);
  void code_here(const Options& options, Sink& out);
  void report_losses(Console& console) const;
  void require_unchanged_input() const;

  [[nodiscard]] bool removes_input() const { return command_.removes_input() && input_.path(); }

  const Command& command_;
  Distributor distributor_;
  InputFile input_;
  std::optional<OutputFile> output_;
  std::vector<std::uint8_t> held_back_;
  Result result_;
  Recovery recovery_;
  std::string choices_;  // The planner's, for -v.
};

}  // namespace kbzip::cli

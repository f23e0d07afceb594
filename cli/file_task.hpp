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

  /// Gives the output, which has been synced, its name, and says what there is to say.
  void publish(Console& console);
  /// The output's folder must have been synced. A pipe or a device stays.
  void remove_input() const;

  /// Null if it has none.
  [[nodiscard]] const OutputFile* output_file() const { return output_ ? &*output_ : nullptr; }
  [[nodiscard]] std::string name() const { return display_name(input_.path()); }

 private:
  void code(Options options, Sink& standard_output);
  std::optional<Result> distribute(const Options& options);
  void open_named_output(const std::string& path);
  void copy_part(const Options& options, Sink& out);
  void require_bases_kept(const Options& options) const;
  void code_here(const Options& options, Sink& out);
  void report_losses(Console& console) const;
  void require_unchanged_input() const;

  [[nodiscard]] bool removes_input() const { return command_.removes_input() && input_.path(); }

  const Command& command_;
  Distributor distributor_;
  InputFile input_;
  std::optional<OutputFile> output_;
  Descriptor device_;  // A pipe or a device that -o names, and that takes the place of standard output.
  std::vector<std::uint8_t> held_back_;
  Result result_;
  Recovery recovery_;
  ArchiveInfo written_;  // For -v.
  std::string warning_;
};

}  // namespace kbzip::cli

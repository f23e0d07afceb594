#include "cli/file_task.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <system_error>

#include "base/fail.hpp"
#include "base/null_sink.hpp"
#include "cli/display/loss_text.hpp"
#include "cli/display/progress_bar.hpp"
#include "cli/files/attributes.hpp"
#include "cli/files/devices.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/folders.hpp"
#include "cli/files/identity.hpp"
#include "cli/opened_archive.hpp"
#include "cli/report/info_text.hpp"
#include "cli/report/text.hpp"
#include "container/kbz/history.hpp"
#include "container/parity/group_search.hpp"

namespace kbzip::cli {

FileTask::FileTask(const Command& command, std::optional<std::string> path, const Distributor& distributor)
    : command_(command), distributor_(distributor), input_(command, std::move(path)) {
  if (command.output) open_named_output(output_name(command, name()));
  if (command.writes_files() && (input_.path() || command.output) && !device_.is_open()) {
    // An index is cheap to make again, and is only ever wanted for the archive as it is now.
    const bool replaces = command.force || (command.mode == Mode::kMakeIndex && !command.output);
    using Naming = PendingFile::Naming;
    output_.emplace(output_name(command, name()), replaces ? OldFile::kReplace : OldFile::kKeep,
                    distributor ? Naming::kHidden : Naming::kNamelessIfPossible);
    if (command.mode == Mode::kDecompress && command.sparse) output_->keep_holes();
  }
}

void FileTask::open_named_output(const std::string& path) {
  const std::optional<struct stat> target = target_status(path);
  if (target && S_ISREG(target->st_mode) && identity_of(*target) == identity_of(input_.status()))
    throw Refusal(fmt::format("Output file {} is the input.", path));
  if (command_.output_is_folder) return make_folders_for(path);
  device_ = open_device(path).value_or(Descriptor());
  if (device_.is_open()) refuse_terminal_output(command_, device_.get());
}

void FileTask::code_alone() {
  const bool compressing = command_.mode == Mode::kCompress;
  const struct stat& status = input_.status();
  const bool writes_to_terminal =
      !output_ && command_.mode != Mode::kTest && isatty(device_.is_open() ? device_.get() : STDOUT_FILENO) != 0;
  const bool has_total = S_ISREG(status.st_mode) && !command_.range && command_.members.empty();
  ProgressBar bar(printable(command_.program + ": " + name()),
                  has_total ? std::optional<std::uint64_t>(status.st_size) : std::nullopt, compressing,
                  !command_.quiet && isatty(STDERR_FILENO) != 0 && !writes_to_terminal);
  Options options = command_.options;
  options.on_work = [&](const Progress& done) {
    bar.update(done);
    return true;
  };
  DescriptorSink standard_output(device_.is_open() ? device_.get() : STDOUT_FILENO,
                                 command_.output.value_or("standard output"));
  code(options, standard_output);
}

void FileTask::code_among_others() {
  constexpr std::size_t kMostHeldBack = std::size_t{2} << 20U;
  Options options = command_.options;
  options.threads = 1;
  options.progress = [&](const Progress& /*done*/) { return held_back_.size() <= kMostHeldBack; };
  VectorSink held_back(held_back_);
  code(options, held_back);
}

/// Only one machine can repair as it reads, so an archive that proves damaged and has parity is left to this one.
std::optional<Result> FileTask::distribute(const Options& options) {
  try {
    return distributor_(command_.mode == Mode::kCompress, name(), output_ ? output_->temporary_path() : "", options);
  } catch (const Error& error) {
    DescriptorSource in(input_.descriptor());
    if (error.kind() != ErrorKind::kDamaged || parity::find_groups(in).groups.empty()) throw;
    in.seek(0);
    if (output_ && ftruncate(output_->descriptor(), 0) != 0) fail_errno("cannot write");
    return std::nullopt;
  }
}

void FileTask::require_bases_kept(const Options& options) const {
  const std::string output = output_name(command_, name());
  const bool compresses = command_.mode == Mode::kCompress;
  if (!compresses && (command_.recover || !entry_status(output))) return;
  DescriptorSource in(input_.descriptor());
  const std::vector<std::string> bases = compresses ? paths_of_bases(options) : paths_of_bases(in, options);
  require_none_of(bases, output, "replaced");
  if (removes_input()) require_none_of(bases, name(), "removed");
}

void FileTask::code(Options options, Sink& standard_output) {
  if (command_.mode != Mode::kCompress) options = input_.options_to_read(options);
  if (output_) require_bases_kept(options);
  options.verify = command_.verify.value_or(removes_input());
  options.copy_unknown = command_.force && command_.mode == Mode::kDecompress;
  if (command_.verbose) options.on_window = [&](const WindowInfo& window) { written_.windows.push_back(window); };
  std::optional<Result> distributed;
  const bool is_whole_file =
      (output_ || command_.mode == Mode::kTest) && command_.mode != Mode::kMakeIndex && !command_.takes_a_part();
  if (distributor_ && input_.is_named_and_regular() && is_whole_file) distributed = distribute(options);
  NullSink nowhere;
  if (distributed) {
    result_ = *distributed;
  } else {
    code_here(options, output_ ? *output_ : (command_.mode == Mode::kTest ? nowhere : standard_output));
  }
  if (result_.trailing_garbage && command_.refuse_trailing_garbage) {
    throw Error(ErrorKind::kDamaged, "trailing garbage after EOF");
  }
  if (!output_) return;
  output_->end_writing();
  // A pipe has no mode worth copying, but bzip2 copies that of a named one which it replaces.
  if (S_ISREG(input_.status().st_mode) || (input_.path() && command_.works_in_place())) {
    copy_attributes(input_, output_->descriptor());
  } else {
    give_usual_mode(output_->descriptor());
  }
}

void FileTask::copy_part(const Options& options, Sink& out) {
  const OpenedArchive archive(input_, options, command_.ignores_zeros);
  warning_ = archive.warning();
  if (command_.range) return archive.copy(*command_.range, out);
  archive.copy_members(command_.members, out);
  warning_ = archive.warning();
}

void FileTask::code_here(const Options& options, Sink& out) {
  DescriptorSource in(input_.descriptor());
  if (command_.mode == Mode::kCompress) {
    result_ = compress(in, out, options);
  } else if (command_.mode == Mode::kMakeIndex) {
    out.write(make_index(in, options));
  } else if (!command_.members.empty() || (command_.range && OpenedArchive::has_index(input_))) {
    copy_part(options, out);
  } else if (command_.recover) {
    recovery_ = recover(in, out, options);
  } else if (command_.range) {
    result_ = decompress_range(in, *command_.range, out, options);
  } else {
    result_ = decompress(in, out, options);
  }
}

void FileTask::report_losses(Console& console) const {
  for (const std::string& line : loss_text(recovery_)) console.fail(kDamaged, name() + ": " + line);
}

void FileTask::require_unchanged_input() const {
  if (input_.has_changed()) throw Refusal(name() + " changed while it was read, and is kept.");
}

void FileTask::publish(Console& console) {
  if (removes_input()) require_unchanged_input();
  if (input_.has_changed()) console.warn(name() + " changed while it was read");
  if (!held_back_.empty()) DescriptorSink(STDOUT_FILENO, "standard output").write(held_back_);
  if (output_) output_->publish();
  const bool compressing = command_.mode == Mode::kCompress;
  if (!warning_.empty()) console.warn(warning_);
  if (output_ && !compressing && command_.works_in_place() && !archive_suffix(name())) {
    console.warn(fmt::format("Can't guess original name for {0} -- using {0}.out", name()));
  }
  if (result_.trailing_garbage) console.warn(name() + ": trailing garbage after EOF ignored");
  if (recovery_.damaged) return report_losses(console);
  if (result_.repaired_size != 0) {
    const std::string damage = fmt::format("{}: {} bytes are damaged", name(), with_commas(result_.repaired_size));
    if (command_.mode == Mode::kTest) return console.fail(kDamaged, damage + ", and can be repaired with --repair");
    console.warn(damage + ", and were repaired from the parity as they were read");
  }
  if (!command_.verbose) return;
  const std::string summary = compressing ? ratio_text(result_) : (command_.mode == Mode::kTest ? "ok" : "done");
  print_to_stderr(fmt::format("  {}: {}\n{}", printable(name()), summary, findings_text(written_)));
}

void FileTask::remove_input() const {
  require_unchanged_input();
  if (const auto entry = entry_status(name()); entry && !is_removable(*entry)) return;
  if (unlink(ShortPath(name()).c_str()) != 0) {
    throw Refusal(fmt::format("Can't remove input file {}: {}.", name(), std::generic_category().message(errno)));
  }
}

}  // namespace kbzip::cli

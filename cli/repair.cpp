#include "cli/repair.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "api/repairing.hpp"
#include "cli/files/attributes.hpp"
#include "cli/files/devices.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/output_file.hpp"
#include "cli/report/text.hpp"

namespace kbzip::cli {
namespace {

class Repair {
 public:
  Repair(const Command& command, const std::optional<std::string>& path) : command_(command), input_(command, path) {}

  void run(const Console& console) {
    DescriptorSource in(input_.descriptor());
    const Result result = repair_into(in, input_.options_to_read(command_.options),
                                      [&](bool is_damaged) { return open_output(is_damaged); });
    if (file_) publish(*file_);
    const std::string outcome = result.repaired_size == 0
                                    ? "is sound, and needs no repair"
                                    : fmt::format("{} damaged bytes were repaired", with_commas(result.repaired_size));
    console.warn(display_name(input_.path()) + ": " + outcome);
  }

 private:
  Sink* open_output(bool is_damaged) {
    if (!command_.output && (command_.to_stdout || !input_.path()))
      return &stream_.emplace(STDOUT_FILENO, "standard output");
    const std::string name = display_name(input_.path());
    if (command_.output) {
      path_ = *command_.output + (command_.output_is_folder ? "/" + base_name(name) : "");
      device_ = open_device(path_).value_or(Descriptor());
      if (device_.is_open()) return &stream_.emplace(device_.get(), path_);
      return &file_.emplace(path_, command_.force ? OldFile::kReplace : OldFile::kKeep);
    }
    if (!is_damaged) return nullptr;
    if (!input_.is_named_and_regular()) throw Refusal(name + " is not a normal file; use -o or -c.");
    // A link to the archive stays one.
    path_ = std::filesystem::canonical(name);
    return &file_.emplace(path_, OldFile::kReplace);
  }

  void publish(OutputFile& file) const {
    input_.is_named_and_regular() ? copy_attributes(input_, file.descriptor()) : give_usual_mode(file.descriptor());
    if (command_.sync) file.sync();
    if (input_.has_changed()) throw Refusal(display_name(input_.path()) + " changed while it was read, and is kept.");
    file.publish();
    if (!command_.sync) return;
    file.sync_name();
    sync_folder(folder_of(path_));
  }

  const Command& command_;
  InputFile input_;
  std::string path_;
  std::optional<OutputFile> file_;
  Descriptor device_;
  std::optional<DescriptorSink> stream_;
};

}  // namespace

void repair_archives(const Command& command, Console& console) {
  for (const std::optional<std::string>& path : command.files) {
    try {
      Repair(command, path).run(console);
    } catch (...) {
      if (!console.report(display_name(path), std::current_exception())) return;
    }
  }
}

}  // namespace kbzip::cli

#include <fmt/core.h>

#include "cli/display/progress_bar.hpp"
#include "cli/files/attributes.hpp"
#include "cli/files/devices.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/identity.hpp"
#include "cli/files/output_file.hpp"
#include "cli/report/info_text.hpp"
#include "cli/report/text.hpp"
#include "cli/tar/jobs.hpp"
#include "cli/tar/member_text.hpp"

namespace kbzip::cli {
namespace {

class Creation {
 public:
  Creation(TarRequest& request, Console& console) : request_(request), console_(console) {
    if (request.archive) device_ = open_device(*request.archive).value_or(Descriptor());
    if (request.archive && !device_.is_open())
      file_.emplace(*request.archive, request.force ? OldFile::kReplace : OldFile::kKeep);
    if (!file_) refuse_terminal_output(request, stream());
  }

  void run() {
    const folder::Members members = folder::list_members(request_.operands, walk_settings(), complaints_to(console_));
    // A mistyped name must not cost the archive that it would replace.
    if (members.empty() && console_.status() != kFine && !request_.operands.empty())
      throw Refusal("There is nothing to pack, so no archive was written.");
    const Result result = pack(members);
    if (file_) publish(*file_);
    if (request_.verbose)
      print_to_stderr(fmt::format("  {}: {}\n{}", printable(name()), ratio_text(result), findings_text(written_)));
  }

 private:
  [[nodiscard]] int stream() const { return device_.is_open() ? device_.get() : STDOUT_FILENO; }
  [[nodiscard]] std::string name() const { return request_.archive.value_or("standard output"); }

  [[nodiscard]] folder::WalkSettings walk_settings() const {
    folder::WalkSettings settings = request_.walk;
    struct stat status {};
    if (fstat(file_ ? file_->descriptor() : stream(), &status) == 0 && S_ISREG(status.st_mode))
      settings.own_outputs.insert(identity_of(status));
    if (const auto old = file_ ? entry_status(name()) : std::nullopt) settings.own_outputs.insert(identity_of(*old));
    return settings;
  }

  Result pack(const folder::Members& members) {
    ProgressBar bar(printable("kbztar: " + name()), folder::estimate_tar_size(members), true,
                    !request_.quiet && !request_.verbose && isatty(STDERR_FILENO) != 0);
    Options options = request_.options;
    options.on_work = [&](const Progress& done) {
      bar.update(done);
      return true;
    };
    folder::TarSettings settings{request_.extraction.goes_by_owners_names, complaints_to(console_)};
    if (request_.verbose) {
      options.on_window = [&](const WindowInfo& window) { written_.windows.push_back(window); };
      settings.on_member = [&](archive_entry* entry) { (file_ ? print : print_to_stderr)(member_name_line(entry)); };
    }
    DescriptorSink stream_sink(stream(), name());
    return folder::pack(members, request_.order, settings, options, file_ ? static_cast<Sink&>(*file_) : stream_sink);
  }

  void publish(OutputFile& file) const {
    // An archive that its owner has closed to others stays so.
    const std::optional<struct stat> old = entry_status(name());
    if (!old || !S_ISREG(old->st_mode) || fchmod(file.descriptor(), old->st_mode & ACCESSPERMS) != 0)
      give_usual_mode(file.descriptor());
    if (request_.sync) file.sync();
    file.publish();
    if (!request_.sync) return;
    file.sync_name();
    sync_folder(folder_of(name()));
  }

  const TarRequest& request_;
  Console& console_;
  Descriptor device_;
  std::optional<OutputFile> file_;
  ArchiveInfo written_;
};

}  // namespace

void create_archive(TarRequest& request, Console& console) {
  if (request.operands.empty() && !request.has_list) fail_usage("-c needs something to pack.");
  request.settle_for_writing();
  const std::string name = request.archive.value_or("");
  for (const char* const suffix : {".tar", ".gz", ".tgz", ".xz", ".zst"}) {
    if (name.ends_with(suffix)) console.warn(name + " will not be in the format that its name suggests");
  }
  Creation(request, console).run();
}

}  // namespace kbzip::cli

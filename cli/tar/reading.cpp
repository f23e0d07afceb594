#include <fcntl.h>
#include <fmt/core.h>

#include "archive/names.hpp"
#include "base/fail.hpp"
#include "cli/display/progress_bar.hpp"
#include "cli/files/input_file.hpp"
#include "cli/report/text.hpp"
#include "cli/tar/jobs.hpp"
#include "cli/tar/member_text.hpp"

namespace kbzip::cli {
namespace {

/// Works in another folder while it lives.
class FolderScope {
 public:
  explicit FolderScope(const std::string& folder) : outer_(open(".", O_PATH | O_CLOEXEC)) {
    if (!folder.empty() && chdir(folder.c_str()) != 0)
      throw Refusal("Can't enter folder " + folder + ": " + folder::errno_text() + ".");
  }
  ~FolderScope() { [[maybe_unused]] const int result = fchdir(outer_.get()); }
  FolderScope(const FolderScope&) = delete;
  FolderScope& operator=(const FolderScope&) = delete;

 private:
  Descriptor outer_;
};

/// Reads the members that are wanted, and lists or extracts each.
void read_members(const TarRequest& request, folder::TarReader& tar, folder::Selection& selection,
                  const folder::Complain& complain) {
  DescriptorSink standard_output(STDOUT_FILENO, "standard output");
  std::optional<folder::Extractor> extractor;
  if (request.writes_files()) extractor.emplace(request.extraction, complain);
  while (archive_entry* const entry = tar.next()) {
    const std::string path = folder::path_of(entry);
    if (!selection.takes(path) || folder::is_excluded(path, request.walk.excluded)) continue;
    if (request.mode == Mode::kMembers) {
      print(request.verbose ? member_line(entry, request.extraction.goes_by_owners_names) : member_name_line(entry));
      continue;
    }
    if (request.verbose) (extractor ? print : print_to_stderr)(member_name_line(entry));
    extractor ? extractor->extract(entry, tar) : void(tar.copy_data(standard_output));
  }
  if (extractor) extractor->finish();
}

}  // namespace

void read_archive(const TarRequest& request, Console& console) {
  if (!request.archive && isatty(STDIN_FILENO) != 0) fail_usage("I won't read an archive from a terminal.");
  Command only_reading;
  only_reading.mode = Mode::kTest;
  const InputFile file(only_reading, request.archive);
  const std::string name = display_name(request.archive);
  std::vector<std::string> names;
  for (const folder::Root& operand : request.operands) names.push_back(operand.path);
  if (request.has_list && names.empty()) return;
  folder::Selection selection(names);

  const bool has_size = S_ISREG(file.status().st_mode);
  ProgressBar bar(printable("kbztar: " + name), has_size ? std::optional<u64>(file.status().st_size) : std::nullopt,
                  false, request.writes_files() && !request.quiet && !request.verbose && isatty(STDERR_FILENO) != 0);
  Options options = request.options;
  options.on_work = [&](const Progress& done) {
    bar.update(done);
    return true;
  };
  using Need = folder::TarInput::Need;
  const Need need = request.mode == Mode::kMembers || !names.empty() ? Need::kPart : Need::kAll;
  folder::TarInput input(file.descriptor(), request.archive.value_or(""), options, need);
  const folder::Complain complain = complaints_to(console, name + ": ");
  folder::TarReader tar(input, complain);
  const FolderScope scope(request.writes_files() ? request.folder : "");
  read_members(request, tar, selection, complain);
  for (const std::string& missing : selection.missing())
    console.fail(kFailed, fmt::format("{} has no member {}.", name, missing));
}

}  // namespace kbzip::cli

#include <fmt/core.h>

#include "cli/display/progress_bar.hpp"
#include "cli/files/input_file.hpp"
#include "cli/report/cost_json.hpp"
#include "cli/report/text.hpp"
#include "cli/tar/cost_text.hpp"
#include "cli/tar/jobs.hpp"
#include "cli/tar/member_text.hpp"

namespace kbzip::cli {
namespace {

folder::Summary do_job(const TarRequest& request, const folder::ArchiveFile& archive, folder::ExtractSettings settings,
                       Console& console) {
  // Names have folders of their own.
  const std::string& last_folder = request.rules.for_names.folder;
  const std::string folder = last_folder.empty() || !request.names.empty() ? "." : last_folder;
  if (request.job == TarJob::kList) {
    const auto show = [&](const TarEntry& member) {
      print(request.verbose ? member_line(member, request.names_owners) : member_name_line(member));
    };
    return folder::list(archive, show, settings);
  }
  if (request.job == TarJob::kExplain) {
    const std::vector<folder::Cost> costs = folder::explain(archive, settings);
    print(request.notation == Notation::kJson ? cost_json(costs) : cost_text(costs));
    return {.members = costs.size()};
  }
  if (request.verbose)
    settings.on_member = [&](const TarEntry& member) {
      (request.to_stdout ? print_to_stderr : print)(member_name_line(member));
    };
  if (request.job == TarJob::kTest) return folder::test(archive, settings);
  if (request.job == TarJob::kCompare) {
    const auto show = [&](const std::string& name, const std::string& how) {
      print(printable(name + ": " + how) + "\n");
      console.raise_status(kFailed);
    };
    return folder::compare(archive, folder, show, settings);
  }
  DescriptorSink standard_output(STDOUT_FILENO, "standard output");
  return request.to_stdout ? folder::write_members(archive, standard_output, settings)
                           : folder::extract(archive, folder, settings);
}

}  // namespace

void check_reading(const TarRequest& request) {
  if (!request.archive && isatty(STDIN_FILENO) != 0) fail_usage("I won't read an archive from a terminal.");
}

folder::Summary read_archive(const TarRequest& request, Console& console) {
  Command only_reading;
  only_reading.mode = Mode::kTest;
  const InputFile file(only_reading, request.archive);
  const std::string name = display_name(request.archive);
  // An empty list names no member.
  if (request.has_list && request.names.empty()) return {};

  const bool has_size = S_ISREG(file.status().st_mode);
  const bool prints =
      request.verbose || request.to_stdout || (request.job != TarJob::kExtract && request.job != TarJob::kTest);
  ProgressBar bar(printable("kbztar: " + name), has_size ? std::optional<u64>(file.status().st_size) : std::nullopt,
                  false, !prints && !request.quiet && isatty(STDERR_FILENO) != 0);
  folder::ExtractSettings settings = request.reading;
  settings.options = request.options;
  settings.options.on_work = [&](const Progress& done) {
    bar.update(done);
    return true;
  };
  settings.complain = complaints_to(console, name + ": ");
  settings.names_owners = request.names_owners;
  settings.members = request.names.empty() ? std::vector{request.rules.for_names} : request.names;
  return do_job(request, {file.descriptor(), request.archive.value_or("")}, settings, console);
}

}  // namespace kbzip::cli

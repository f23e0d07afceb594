#include <fmt/core.h>

#include "cli/display/progress_bar.hpp"
#include "cli/files/devices.hpp"
#include "cli/report/info_text.hpp"
#include "cli/report/text.hpp"
#include "cli/tar/jobs.hpp"
#include "cli/tar/member_text.hpp"

namespace kbzip::cli {
namespace {

bool suggests_another_format(std::string name) {
  constexpr std::array kSuffixes{".tar", ".gz",   ".tgz", ".taz", ".xz", ".txz", ".zst", ".tzst", ".zip", ".jar",
                                 ".7z",  ".lzma", ".lz4", ".lzo", ".z",  ".rar", ".br",  ".cpio", ".iso"};
  for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return std::ranges::any_of(kSuffixes, [&](const char* suffix) { return name.ends_with(suffix); });
}

}  // namespace

void check_creation(TarRequest& request, Console& console) {
  if (request.names.empty() && !request.has_list) fail_usage("-c needs something to pack.");
  if (!request.foreign_flag.empty())
    fail_usage(request.foreign_flag + " is only for reading; kbztar writes .kbz, .bz2 and .lz.");
  if (request.to_stdout) fail_usage("-O is only for extracting; without -f the archive goes to standard output.");
  request.settle_for_writing();
  if (!suggests_another_format(request.archive.value_or(""))) return;
  if (request.goes_by_suffix)
    fail_usage("kbztar cannot write the format that the name " + *request.archive + " asks for.");
  console.warn(*request.archive + " will not be in the format that its name suggests");
}

folder::Summary create_archive(const TarRequest& request, Console& console) {
  const std::string name = request.archive.value_or("standard output");
  const Descriptor device = request.archive ? open_device(name).value_or(Descriptor()) : Descriptor();
  const int stream = device.is_open() ? device.get() : request.archive ? -1 : STDOUT_FILENO;
  if (stream >= 0) refuse_terminal_output(request, stream);

  folder::PackSettings settings = request.packing;
  settings.options = request.options;
  settings.complain = complaints_to(console);
  settings.names_owners = request.names_owners;
  settings.replaces_archive = request.force;
  settings.syncs = request.sync;
  std::optional<ProgressBar> bar;
  settings.on_start = [&](u64 size) {
    bar.emplace(printable("kbztar: " + name), size, true,
                !request.quiet && !request.verbose && isatty(STDERR_FILENO) != 0);
  };
  settings.options.on_work = [&](const Progress& done) {
    bar->update(done);
    return true;
  };
  ArchiveInfo written;
  if (request.verbose) {
    settings.options.on_window = [&](const WindowInfo& window) { written.windows.push_back(window); };
    settings.on_member = [&](const TarEntry& member) {
      (stream < 0 ? print : print_to_stderr)(member_name_line(member));
    };
  }
  const folder::Summary summary = folder::pack(request.names, {stream, name}, settings);
  if (request.verbose)
    print_to_stderr(fmt::format("  {}: {}\n{}", printable(name), ratio_text({summary.tar_size, summary.archive_size}),
                                findings_text(written)));
  return summary;
}

}  // namespace kbzip::cli

#include <filesystem>

#include <fmt/core.h>
#include <chrono>
#include "cli/args/help.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/identity.hpp"
#include "cli/files/input_file.hpp"
#include "cli/frame.hpp"
#include "cli/tar/jobs.hpp"
#include "container/formats.hpp"

namespace kbzip::cli {
namespace {

std::string help_text() {
  return R"(Usage: kbztar FOLDER...              writes FOLDER.tar.kbz
       kbztar ARCHIVE...             extracts it
       kbztar -c|-x|-t|-d|--test|--explain [-f ARCHIVE] [FLAGS] [NAME...]
Packs folders as a compressed pax tar, with tar's everyday flags and kbzip's
long ones. It reads .kbz, .bz2, .lz, .gz, .xz, .zst and plain tars.
)" + flags_help(tar_flag_groups()) +
         "\nExit status: 0 fine, 1 usage, I/O, a difference or a member left out,\n2 damage, 3 internal fault.\n";
}

void run_job(const TarRequest& request, Console& console) {
  const auto start = std::chrono::steady_clock::now();
  try {
    const bool packs = request.job == TarJob::kCreate;
    const folder::Summary summary = packs ? create_archive(request, console) : read_archive(request, console);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    if (!request.shows_totals) return;
    print_to_stderr(fmt::format("Totals: {} files, {} bytes in, {} bytes out, {} left out, {:.2f} seconds\n",
                                summary.members, packs ? summary.tar_size : summary.archive_size,
                                packs ? summary.archive_size : summary.tar_size, summary.left_out, time.count()));
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::kInvalidOption) throw;
    console.report(display_name(request.archive), std::current_exception());
  } catch (...) {
    console.report(display_name(request.archive), std::current_exception());
  }
}

/// For `kbztar FOLDER`. The archive stands beside the folder, and holds it under its own name.
TarRequest packing_of(const std::string& path, folder::Names rules, TarRequest request) {
  std::filesystem::path folder = path.substr(0, path.find_last_not_of('/') + 1);
  if (folder.filename() == "." || folder.filename() == "..") folder = std::filesystem::canonical(folder);
  if (!folder.has_filename()) fail_usage("The root has no name for its archive; use -cf.");
  request.archive = folder.string() + ".tar" + std::string(driver_of(request.options.format).suffixes[0]);
  rules.names = {folder.filename()};
  rules.folder = folder.parent_path();
  rules.follows_named_links = true;
  request.names = {rules};
  request.job = TarJob::kCreate;
  return request;
}

/// For `kbztar ARCHIVE`.
TarRequest extraction_of(const std::string& path, folder::Names rules, TarRequest request) {
  if (path != "-" && !target_status(path))
    fail_usage(path + " is no folder to pack, no archive to extract, and no bundle of flags that kbztar knows.");
  // Whoever gives such a flag does not expect old copies to replace their files.
  if (!request.packing_flag.empty())
    fail_usage(request.packing_flag + " is for packing, and " + path +
               " is no folder; --test checks an archive, and -x extracts it.");
  request.archive = path == "-" ? std::nullopt : std::optional(path);
  rules.names.clear();
  request.rules.for_names = rules;
  request.has_list = false;
  request.job = TarJob::kExtract;
  return request;
}

std::vector<TarRequest> jobs_without_mode(TarRequest request) {
  if (request.archive || request.names.empty()) fail_usage("Give a folder, an archive, or one of -c, -x and -t.");
  std::vector<TarRequest> jobs;
  for (const folder::Names& group : std::exchange(request.names, {})) {
    for (const std::string& name : group.names) {
      const std::string path = group.folder.empty() || name.starts_with('/') ? name : group.folder + "/" + name;
      jobs.push_back(leads_to_folder(path) ? packing_of(path, group, request) : extraction_of(name, group, request));
      if (jobs.back().job != jobs.front().job) fail_usage("Give folders to pack or archives to extract, but not both.");
    }
  }
  return jobs;
}

int run(std::vector<std::string> arguments) {
  TarRequest request(std::move(arguments));
  if (request.mode == Mode::kGenerate) print(generated_text(request.generated, {"kbztar"}, tar_flag_groups()));
  if (request.mode == Mode::kHelp) print(help_text());
  if (request.mode == Mode::kVersion) print(version_text());
  if (request.mode >= Mode::kHelp) return kFine;
  Console console(request);
  // As in tar, -f replaces its archive.
  request.force = request.force || request.job;
  if (request.job == TarJob::kExtract && request.verify)
    fail_usage("--verify is for packing; --test checks an archive, and -d compares it with the disk.");
  if (request.notation == Notation::kJson && request.job != TarJob::kExplain) fail_usage("--json needs --explain.");
  std::vector<TarRequest> jobs = request.job ? std::vector{request} : jobs_without_mode(request);
  for (TarRequest& job : jobs) job.job == TarJob::kCreate ? check_creation(job, console) : check_reading(job);
  for (const TarRequest& job : jobs) run_job(job, console);
  return console.status();
}

}  // namespace
}  // namespace kbzip::cli

int main(int argc, char** argv) {
  using namespace kbzip::cli;
  return run_in_frame("kbztar", kFailed, [&] { return run({argv + std::min(argc, 1), argv + argc}); });
}

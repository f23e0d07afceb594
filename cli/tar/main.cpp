#include <filesystem>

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
       kbztar -c|-x|-t [-f ARCHIVE] [FLAGS] [NAME...]
Packs folders as a compressed pax tar, with tar's everyday flags and kbzip's
long ones. It reads .kbz, .bz2, .lz, .gz, .xz, .zst and plain tars.
)" + flags_help(tar_flag_groups()) +
         "\nExit status: 0 fine, 1 usage, I/O or a member left out, 2 damage, 3 internal fault.\n";
}

void run_job(TarRequest& request, Console& console) {
  try {
    request.mode == Mode::kCompress ? create_archive(request, console) : read_archive(request, console);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::kInvalidOption) throw;
    console.report(display_name(request.archive), std::current_exception());
  } catch (...) {
    console.report(display_name(request.archive), std::current_exception());
  }
}

/// For `kbztar FOLDER`. The archive stands beside the folder, and holds it under its own name.
TarRequest packing_of(const std::string& path, TarRequest request) {
  std::filesystem::path folder = path.substr(0, path.find_last_not_of('/') + 1);
  if (folder.filename() == "." || folder.filename() == "..") folder = std::filesystem::canonical(folder);
  if (!folder.has_filename()) fail_usage("The root has no name for its archive; use -cf.");
  request.archive = folder.string() + ".tar" + std::string(driver_of(request.options.format).suffixes[0]);
  // A link to a folder stands for that folder here.
  const bool is_link = std::filesystem::is_symlink(folder);
  request.operands = {{folder.parent_path(), folder.filename().string() + (is_link ? "/." : "")}};
  return request;
}

void run_without_mode(TarRequest request, Console& console) {
  if (request.archive || request.operands.empty()) fail_usage("Give a folder, an archive, or one of -c, -x and -t.");
  for (const folder::Root& operand : std::exchange(request.operands, {})) {
    const bool has_base = !operand.base.empty() && !operand.path.starts_with('/');
    const std::string path = has_base ? operand.base + "/" + operand.path : operand.path;
    TarRequest job = leads_to_folder(path) ? packing_of(path, request) : request;
    if (!job.archive) {
      job.choose(Mode::kDecompress);
      job.archive = operand.path == "-" ? std::nullopt : std::optional(operand.path);
    }
    run_job(job, console);
  }
}

int run(std::vector<std::string> arguments) {
  TarRequest request(std::move(arguments));
  if (request.mode == Mode::kGenerate) print(generated_text(request.generated, {"kbztar"}, tar_flag_groups()));
  if (request.mode == Mode::kHelp) print(help_text());
  if (request.mode == Mode::kVersion) print(version_text());
  if (request.mode >= Mode::kHelp) return kFine;
  Console console(request);
  // As in tar, -f replaces its archive.
  request.force = request.force || request.has_chosen_mode;
  request.has_chosen_mode ? run_job(request, console) : run_without_mode(request, console);
  return console.status();
}

}  // namespace
}  // namespace kbzip::cli

int main(int argc, char** argv) {
  using namespace kbzip::cli;
  return run_in_frame("kbztar", kFailed, [&] { return run({argv + std::min(argc, 1), argv + argc}); });
}

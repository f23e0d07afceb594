#include <filesystem>

#include "cli/args/help.hpp"
#include "cli/args/request.hpp"
#include "cli/display/console.hpp"
#include "cli/files/input_file.hpp"
#include "cli/frame.hpp"
#include "cli/mount/file_system.hpp"
#include "cli/tools/foreign_words.hpp"
#include "container/formats.hpp"

namespace kbzip::cli {
namespace {

constexpr const char* kHelp = R"(Usage: kbzmount [FLAGS] ARCHIVE FOLDER
Shows a compressed tar as a folder that can only be read, and any other archive
as one file. fusermount3 -u FOLDER ends that.

  -f, --foreground   stay until it is unmounted
  -o OPTIONS         FUSE's, such as allow_other
      --base FILE    where a base lies, if not beside the archive
      --cache SIZE   the most that is kept of what was decoded (1G)
      --memory SIZE  use a smaller cache and fewer threads to stay under SIZE
      --threads N    workers; 0, the default, means one a CPU
)";

/// Programs go through a folder by name, and a megablock holds files from all over its window, so they come back to it.
constexpr const char* kUsualCacheSize = "1G";

std::string plain_name_of(const std::string& archive) {
  const std::string name = base_name(archive);
  const std::optional<Suffix> suffix = suffix_of(name);
  return suffix ? name.substr(0, name.size() - suffix->packed.size()).append(suffix->plain) : name;
}

void mount(const Request& request, MountSettings settings, Console& console) {
  const InputFile file(request, settings.archive);
  std::error_code error;
  // The process will leave its working folder.
  const std::filesystem::path folder = std::filesystem::canonical(settings.folder, error);
  if (error || !is_directory(folder)) throw Refusal(settings.folder + " is not a folder.");
  settings.folder = folder;
  const Reader reader(settings.archive, request.options);
  folder::Complaints complaints([&](folder::Trouble /*trouble*/, const std::string& message) {
    console.warn(settings.archive + ": " + message);
  });
  const folder::MountedTree tree(reader, plain_name_of(settings.archive), file.status(), complaints);
  serve(tree, settings);
}

int run(const std::vector<std::string>& arguments) {
  const ForeignWords words(arguments, "o", {"base", "cache", "memory", "threads"}, {"foreground", "help", "version"});
  if (words.has({"-h", "--help", "-V", "--version"})) {
    print(words.has({"-h", "--help"}) ? kHelp : version_text());
    return kFine;
  }
  if (words.operands.size() != 2) fail_usage("Give an archive and a folder.");
  Request request("kbzmount");
  request.mode = Mode::kTest;
  request.options.reads_intact_start = true;
  request.set("cache", kUsualCacheSize);
  MountSettings settings{words.operands[0], words.operands[1], "", words.has({"-f", "--foreground"})};
  for (const ForeignWords::Option& option : words.options) {
    if (option.is({"-o"}) && option.value) {
      settings.fuse_options += "," + *option.value;
    } else if (option.is({"--base", "--cache", "--memory", "--threads"})) {
      request.set(option.flag.substr(2), option.value.value_or(""));
    } else if (!option.is({"-f", "--foreground"})) {
      fail_usage("Bad flag `" + option.flag + "'");
    }
  }
  Console console(request);
  try {
    mount(request, settings, console);
  } catch (...) {
    console.report(settings.archive, std::current_exception());
  }
  return console.status();
}

}  // namespace
}  // namespace kbzip::cli

int main(int argc, char** argv) {
  using namespace kbzip::cli;
  return run_in_frame("kbzmount", kFailed, [&] { return run({argv + std::min(argc, 1), argv + argc}); });
}

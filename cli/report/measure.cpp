#include "cli/report/measure.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sys/stat.h>
#include <algorithm>
#include <filesystem>

#include "base/fail.hpp"
#include "base/short_path.hpp"
#include "cli/files/folders.hpp"
#include "cli/report/timed_run.hpp"

namespace kbzip::cli {
namespace {

namespace fs = std::filesystem;

class ScratchFolder {
 public:
  ScratchFolder() : path_(absolute(fs::temp_directory_path()) / "kbzip-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) fail_errno("cannot make a temporary folder");
  }
  ~ScratchFolder() {
    const auto ignore = [](const std::string& /*path*/) {};
    const auto open_up = [](const std::string& folder) { return chmod(ShortPath(folder).c_str(), S_IRWXU) == 0; };
    walk_folder(path_, {.take = ignore, .complain = ignore, .enters = open_up});
    std::error_code error;
    fs::remove_all(path_, error);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

std::vector<std::string> with(std::vector<std::string> words, std::initializer_list<std::string> more) {
  words.insert(words.end(), more);
  return words;
}

Measurement unmeasured(const Contender& contender, const std::vector<std::string>& words) {
  return {.tool = contender.label,
          .is_ours = contender.is_ours,
          .threads = contender.threads,
          .command = fmt::format("{}", fmt::join(words, " ")),
          .version = contender.version};
}

bool has_come_back(const std::string& original, const std::string& restored) {
  const Descriptor first(open(ShortPath(original).c_str(), O_RDONLY | O_CLOEXEC));
  const Descriptor second(open(ShortPath(restored).c_str(), O_RDONLY | O_CLOEXEC));
  return first.is_open() && second.is_open() && same_contents(first.get(), second.get());
}

}  // namespace

Measurement measure(const Contender& contender, int input) {
  const std::vector<std::string> packing = with(contender.words, {"-c"});
  Measurement result = unmeasured(contender, packing);
  const Descriptor packed = make_scratch_file();
  const Descriptor restored = make_scratch_file();
  result.error = timed_run({contender.executable, packing, rewound(input), packed.get()}, result.compress);
  if (!result.error.empty()) return result;
  result.packed_size = lseek(packed.get(), 0, SEEK_END);
  result.error = timed_run(
      {contender.executable, with(contender.words, {"-dc"}), rewound(packed.get()), restored.get()}, result.decompress);
  if (result.error.empty() && !same_contents(input, restored.get())) result.error = "the restored bytes differ";
  return result;
}

Measurement measure(const Archiver& archiver, const std::string& folder, std::span<const std::string> files) {
  const ScratchFolder scratch;
  const std::string archive = scratch.path() + "/archive" + archiver.suffix;
  const std::string tree = scratch.path() + "/tree";
  const Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  const auto run = [&](const std::vector<std::string>& words, const std::string& place, Usage& usage) {
    return timed_run({archiver.executable, words, nothing.get(), nothing.get(), place}, usage);
  };
  Measurement result = unmeasured(archiver, with(archiver.words, {"ARCHIVE", "."}));
  // From within the folder, so that its name never reaches a command line.
  result.error = run(with(archiver.words, {archive, "."}), folder, result.compress);
  if (!result.error.empty()) return result;
  result.packed_size = fs::file_size(archive);
  fs::create_directory(tree);
  const std::string complaint = run(with(archiver.extracting, {archive}), tree, result.decompress);
  const auto is_back = [&](const std::string& file) { return has_come_back(folder + "/" + file, tree + "/" + file); };
  // 7-Zip complains of links that lead out of the folder, which are not compared.
  if (!std::ranges::all_of(files, is_back)) result.error = complaint.empty() ? "the restored files differ" : complaint;
  return result;
}

}  // namespace kbzip::cli

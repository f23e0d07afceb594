
#include "cli/inputs.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/descriptor.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/folders.hpp"
#include "formats/signatures.hpp"
#include "kbzip/reader.hpp"

namespace kbzip::cli {
namespace {

using Path = std::optional<std::string>;

/// By its name, or by its first bytes where those can be read without using them up.
bool is_archive(const Path& path) {
  if (path && archive_suffix(*path)) return true;
  struct stat status {};
  if (path && (stat(path->c_str(), &status) != 0 || !S_ISREG(status.st_mode))) return false;
  const Descriptor file(path ? open(path->c_str(), O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO));
  std::array<u8, kSignatureSize> start{};
  return pread(file.get(), start.data(), start.size(), lseek(file.get(), 0, SEEK_CUR)) > 0 && format_of(start);
}

/// In a folder, files that the command is not for are passed over in silence, so that it can be run again.
bool suits(const Command& command, const std::string& path) {
  if (command.mode == Mode::kMakeIndex) return archive_suffix(path, Format::kBz2).has_value();
  if (command.reads_archives()) return archive_suffix(path).has_value();
  return command.mode == Mode::kCompare || (!archive_suffix(path) && !path.ends_with(index_path(".bz2")));
}

}  // namespace

void settle_inputs(Command& command, Console& console) {
  struct Input {
    Path path;
    bool was_found;
  };
  std::vector<Input> inputs;
  for (const Path& path : command.files) {
    if (command.recursive && path && is_folder(*path)) {
      walk_folder(
          *path,
          [&](const std::string& found) {
            inputs.push_back({found, true});
          },
          [&](const std::string& message) { console.fail(kFailed, message); });
    } else {
      inputs.push_back({path, false});
    }
  }
  // Whoever types -l for a folder wants a list, even if it holds no archive.
  const auto asks_for_list = [](const Input& input) { return input.was_found || is_archive(input.path); };
  if (command.lists_archives && (command.layout == Layout::kJson || std::ranges::any_of(inputs, asks_for_list)))
    command.mode = Mode::kList;
  command.files.clear();
  for (Input& input : inputs) {
    if (!input.was_found || suits(command, input.path.value_or(""))) command.files.push_back(std::move(input.path));
  }
}

}  // namespace kbzip::cli

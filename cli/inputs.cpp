
#include "cli/inputs.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/descriptor.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/folders.hpp"
#include "cli/files/identity.hpp"
#include "container/formats.hpp"
#include "kbzip/reader.hpp"

namespace kbzip::cli {
namespace {

using Path = std::optional<std::string>;

/// By its name, or by its first bytes where those can be read without using them up.
bool is_archive(const Path& path) {
  if (path && archive_suffix(*path)) return true;
  const std::optional<struct stat> status = path ? target_status(*path) : std::nullopt;
  if (path && (!status || !S_ISREG(status->st_mode))) return false;
  const Descriptor file(path ? open(ShortPath(*path).c_str(), O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO));
  std::array<u8, kSignatureSize> start{};
  return pread(file.get(), start.data(), start.size(), lseek(file.get(), 0, SEEK_CUR)) > 0 && format_of(start);
}

/// In a folder, files that the command is not for are passed over in silence, so that it can be run again.
bool suits(const Command& command, const std::string& path) {
  if (command.mode == Mode::kMakeIndex) return archive_suffix(path, Format::kBz2).has_value();
  if (command.reads_archives()) return archive_suffix(path).has_value();
  return command.mode == Mode::kCompare || (!archive_suffix(path) && !path.ends_with(index_path(".bz2")));
}

/// For each file that is an input, the last place where it stands on the command line.
std::map<FileIdentity, size_t> last_places(const std::vector<Path>& files) {
  std::map<FileIdentity, size_t> places;
  for (size_t i = 0; i < files.size(); ++i) {
    if (!files[i]) continue;
    for (const auto& status : {entry_status(*files[i]), target_status(*files[i])}) {
      if (status) places[identity_of(*status)] = i;
    }
  }
  return places;
}

/// -f replaces what an earlier run left. It must not cost an input that is still to be read, or another's output.
void drop_inputs_that_would_destroy_others(Command& command, Console& console) {
  const std::map<FileIdentity, size_t> places = last_places(command.files);
  using FolderAndName = std::pair<FileIdentity, std::string>;
  std::map<FolderAndName, FileIdentity> makers;
  const auto objection_to = [&](const std::string& input, size_t place) -> std::string {
    const std::string output = output_name(command, input);
    const std::optional<struct stat> existing = entry_status(output);
    const auto use = existing ? places.find(identity_of(*existing)) : places.end();
    if (use != places.end() && use->second > place) return "Output file " + output + " is also an input.";

    const std::optional<struct stat> folder = target_status(folder_of(output));
    const std::optional<struct stat> source = entry_status(input);
    if (!source) return "";
    const FolderAndName key =
        folder ? FolderAndName(identity_of(*folder), base_name(output)) : FolderAndName({}, output);
    const FileIdentity maker = makers.try_emplace(key, identity_of(*source)).first->second;
    return maker == identity_of(*source) ? "" : "Output file " + output + " is also another input's.";
  };
  std::vector<Path> kept;
  for (size_t i = 0; i < command.files.size(); ++i) {
    const Path& path = command.files[i];
    const std::string objection = path ? objection_to(*path, i) : "";
    if (objection.empty()) kept.push_back(path);
    if (!objection.empty()) console.fail(kFailed, objection + " " + *path + " is left alone.");
  }
  command.files = std::move(kept);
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
      const auto take = [&](const std::string& found) {
        inputs.push_back({found, true});
        if (command.output_is_folder)
          command.paths_in_folders[found] = found.substr(found.find_first_not_of('/', path->size()));
      };
      walk_folder(*path, {take, [&](const std::string& message) { console.fail(kFailed, message); }});
    } else {
      inputs.push_back({path, false});
    }
  }
  // Whoever types -l for a folder wants a list, even if it holds no archive.
  const auto asks_for_list = [](const Input& input) { return input.was_found || is_archive(input.path); };
  if (command.lists_archives && (command.notation == Notation::kJson || std::ranges::any_of(inputs, asks_for_list)))
    command.mode = Mode::kList;
  command.files.clear();
  for (Input& input : inputs) {
    if (!input.was_found || suits(command, input.path.value_or(""))) command.files.push_back(std::move(input.path));
  }
  if (command.force && command.writes_files()) drop_inputs_that_would_destroy_others(command, console);
}

}  // namespace kbzip::cli

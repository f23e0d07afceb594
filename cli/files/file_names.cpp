#include "cli/files/file_names.hpp"

#include "container/formats.hpp"
#include "kbzip/reader.hpp"

namespace kbzip::cli {
namespace {

std::string name_beside(const Command& command, const std::string& path) {
  if (command.mode == Mode::kMakeIndex) return index_path(path);
  if (command.mode == Mode::kCompress) return path + std::string(driver_of(command.options.format).suffixes[0]);
  const std::optional<Suffix> suffix = suffix_of(path);
  return !suffix ? path + ".out" : path.substr(0, path.size() - suffix->packed.size()).append(suffix->plain);
}

}  // namespace

std::optional<Format> format_by_suffix(const std::string& path) {
  const std::optional<Suffix> suffix = suffix_of(path);
  return !suffix ? std::nullopt : std::optional(suffix->format);
}

std::optional<std::string_view> archive_suffix(const std::string& path, std::optional<Format> format) {
  const std::optional<Suffix> suffix = suffix_of(path);
  if (!suffix || suffix->format != format.value_or(suffix->format)) return std::nullopt;
  return suffix->packed;
}

std::string output_name(const Command& command, const std::string& path) {
  if (!command.output) return name_beside(command, path);
  if (!command.output_is_folder) return *command.output;
  const auto found = command.paths_in_folders.find(path);
  const std::string inner_path = found == command.paths_in_folders.end() ? base_name(path) : found->second;
  return *command.output + (command.output->ends_with('/') ? "" : "/") + name_beside(command, inner_path);
}

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

}  // namespace kbzip::cli

#include "cli/files/file_names.hpp"

#include <algorithm>
#include <array>

#include "kbzip/reader.hpp"

namespace kbzip::cli {
namespace {

struct Suffix {
  Format format;
  std::string_view packed;
  std::string_view plain;
};

// Each format writes the first of its suffixes.
constexpr std::array<Suffix, 7> kSuffixes{{
    {Format::kKbz, ".kbz", ""},
    {Format::kBz2, ".bz2", ""},
    {Format::kBz2, ".bz", ""},
    {Format::kBz2, ".tbz2", ".tar"},
    {Format::kBz2, ".tbz", ".tar"},
    {Format::kLz, ".lz", ""},
    {Format::kLz, ".tlz", ".tar"},
}};

const Suffix* find_suffix(const std::string& path) {
  const auto* found = std::find_if(kSuffixes.begin(), kSuffixes.end(), [&](const Suffix& suffix) {
    return path.ends_with(suffix.packed) && base_name(path) != suffix.packed;
  });
  return found == kSuffixes.end() ? nullptr : found;
}

std::string name_beside(const Command& command, const std::string& path) {
  if (command.mode == Mode::kMakeIndex) return index_path(path);
  if (command.mode == Mode::kCompress)
    return path + std::string(std::ranges::find(kSuffixes, command.options.format, &Suffix::format)->packed);
  const Suffix* suffix = find_suffix(path);
  return suffix == nullptr ? path + ".out" : path.substr(0, path.size() - suffix->packed.size()).append(suffix->plain);
}

}  // namespace

std::optional<Format> format_by_suffix(const std::string& path) {
  const Suffix* suffix = find_suffix(path);
  return suffix == nullptr ? std::nullopt : std::optional(suffix->format);
}

std::optional<std::string_view> archive_suffix(const std::string& path, std::optional<Format> format) {
  const Suffix* suffix = find_suffix(path);
  if (suffix == nullptr || suffix->format != format.value_or(suffix->format)) return std::nullopt;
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

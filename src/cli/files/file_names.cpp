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

}  // namespace

std::optional<std::string_view> archive_suffix(const std::string& path, std::optional<Format> format) {
  const Suffix* suffix = find_suffix(path);
  if (suffix == nullptr || suffix->format != format.value_or(suffix->format)) return std::nullopt;
  return suffix->packed;
}

std::string output_name(const Command& command, const std::string& path) {
  if (command.output) return *command.output;
  if (command.mode == Mode::kMakeIndex) return index_path(path);
  if (command.mode == Mode::kCompress) {
    const auto is_wanted = [&](const Suffix& suffix) { return suffix.format == command.options.format; };
    return path + std::string(std::find_if(kSuffixes.begin(), kSuffixes.end(), is_wanted)->packed);
  }
  const Suffix* suffix = find_suffix(path);
  return suffix == nullptr ? path + ".out" : path.substr(0, path.size() - suffix->packed.size()).append(suffix->plain);
}

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

}  // namespace kbzip::cli

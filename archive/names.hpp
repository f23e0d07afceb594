// Rules for the names of members, as GNU tar has them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kbzip::folder {

/// The parts between slashes, without empty ones and ".".
std::vector<std::string_view> components_of(std::string_view path);

bool leads_upwards(std::string_view path);

/// The length of what must go from its front, so that a path leads neither from the root nor upwards.
std::size_t unsafe_prefix_size(std::string_view path);

/// A lone slash stays.
std::string without_closing_slashes(const std::string& path);

/// What is left without its first `stripped` components, with single slashes and no dots. Nothing if no more is left.
std::optional<std::string> place_of(std::string_view path, std::size_t stripped);

enum class Reach { kItself, kAlsoBelow };

/// A wildcard stands for letters of UTF-8 where the name has them, whatever the locale is, and may match a slash.
bool matches(const std::string& glob, const char* path, Reach reach);

/// Whether a glob matches any run of the path's components.
bool is_excluded(const std::string& path, std::span<const std::string> globs);

/// Stands for a path in a table that may hold millions. Spellings that differ in slashes and dots have the same.
struct NameKey {
  struct Hash {
    std::size_t operator()(const NameKey& key) const { return key.low; }
  };

  explicit NameKey(std::string_view path);
  bool operator==(const NameKey&) const = default;

  std::uint64_t low;
  std::uint64_t high;
};

}  // namespace kbzip::folder

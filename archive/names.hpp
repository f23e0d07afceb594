// Rules for the names of members, as GNU tar has them.
#pragma once

#include <map>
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

/// Without leading slashes and its first `count` components. Nothing if no more is left.
std::optional<std::string> strip_components(std::string_view path, std::size_t count);

/// Whether a glob matches any run of the path's components.
bool is_excluded(const std::string& path, std::span<const std::string> globs);

/// The members that a user has named, each with all below it. No names mean all members.
class Selection {
 public:
  explicit Selection(std::span<const std::string> names);

  bool takes(std::string_view path);
  /// The names that no member has matched.
  [[nodiscard]] std::vector<std::string> missing() const;

 private:
  struct Wanted {
    std::string spelling;
    bool was_found = false;
  };
  std::map<std::string, Wanted> wanted_;  // By their components, each with a slash after it.
};

}  // namespace kbzip::folder

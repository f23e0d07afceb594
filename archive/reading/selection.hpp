#pragma once

#include <map>
#include <span>

#include "kbzip/folder.hpp"

namespace kbzip::folder {

/// The members that a user has named.
class Selection {
 public:
  explicit Selection(std::span<const Names> groups);

  [[nodiscard]] bool takes_all() const { return wanted_.empty(); }
  [[nodiscard]] bool excludes(const std::string& name) const;

  /// Whether all that a wanted folder holds is wanted too.
  [[nodiscard]] bool takes_entries_of(const std::string& folder) const;

  /// Nothing for a member that is not wanted. Otherwise the folder of the first name that matches it.
  std::optional<std::string_view> folder_for(const std::string& name);

  /// The names that no member has matched.
  [[nodiscard]] std::vector<std::string> missing() const;

 private:
  struct Wanted {
    const std::string* spelling;
    const Names* group;
    bool was_found = false;
  };

  /// The numbers of the names that match.
  [[nodiscard]] std::vector<std::size_t> matches_of(const std::string& name) const;

  std::vector<Wanted> wanted_;
  std::multimap<std::string, std::size_t> by_path_;  // By their components, each with a slash after it.
  std::vector<std::size_t> globs_;
  std::vector<std::string> excluded_;
};

}  // namespace kbzip::folder

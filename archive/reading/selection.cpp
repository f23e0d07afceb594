#include "archive/reading/selection.hpp"

#include <algorithm>
#include "archive/names.hpp"

namespace kbzip::folder {

Selection::Selection(std::span<const Names> groups) {
  for (const Names& group : groups) {
    excluded_.insert(excluded_.end(), group.excluded.begin(), group.excluded.end());
    for (const std::string& name : group.names) {
      if (name.empty()) throw Error(ErrorKind::kInvalidOption, "A member's name is empty.");
      std::string key;
      for (const std::string_view component : components_of(name)) key.append(component).push_back('/');
      if (group.has_wildcards && name.find_first_of("*?[") != std::string::npos) {
        globs_.push_back(wanted_.size());
      } else {
        by_path_.emplace(key, wanted_.size());
      }
      wanted_.push_back({&name, &group});
    }
  }
}

bool Selection::excludes(const std::string& name) const {
  return is_excluded(without_closing_slashes(name), excluded_);
}

std::vector<std::size_t> Selection::matches_of(const std::string& name) const {
  std::vector<std::size_t> numbers;
  const std::vector<std::string_view> components = components_of(name);
  std::string key;
  for (std::size_t depth = 0; !by_path_.empty(); ++depth) {
    const bool is_whole = depth == components.size();
    for (auto [found, end] = by_path_.equal_range(key); found != end; ++found) {
      if (is_whole || wanted_[found->second].group->recurses) numbers.push_back(found->second);
    }
    if (is_whole) break;
    key.append(components[depth]).push_back('/');
  }
  for (const std::size_t number : globs_) {
    const Reach reach = wanted_[number].group->recurses ? Reach::kAlsoBelow : Reach::kItself;
    if (matches(without_closing_slashes(*wanted_[number].spelling), without_closing_slashes(name).c_str(), reach))
      numbers.push_back(number);
  }
  return numbers;
}

bool Selection::takes_entries_of(const std::string& folder) const {
  return takes_all() ||
         std::ranges::any_of(matches_of(folder), [&](std::size_t number) { return wanted_[number].group->recurses; });
}

std::optional<std::string_view> Selection::folder_for(const std::string& name) {
  const std::vector<std::size_t> numbers = matches_of(name);
  for (const std::size_t number : numbers) wanted_[number].was_found = true;
  if ((!takes_all() && numbers.empty()) || excludes(name)) return std::nullopt;
  return takes_all() ? std::string_view() : wanted_[std::ranges::min(numbers)].group->folder;
}

std::vector<std::string> Selection::missing() const {
  std::vector<std::string> names;
  for (const Wanted& wanted : wanted_) {
    if (!wanted.was_found) names.push_back(*wanted.spelling);
  }
  return names;
}

}  // namespace kbzip::folder

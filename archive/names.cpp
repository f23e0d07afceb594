#include "archive/names.hpp"

#include <fnmatch.h>

#include <algorithm>

namespace kbzip::folder {

std::vector<std::string_view> components_of(std::string_view path) {
  std::vector<std::string_view> components;
  for (std::size_t start = 0; start < path.size();) {
    const std::string_view component = path.substr(start, path.find('/', start) - start);
    if (!component.empty() && component != ".") components.push_back(component);
    start += component.size() + 1;
  }
  return components;
}

bool leads_upwards(std::string_view path) { return std::ranges::count(components_of(path), "..") != 0; }

std::size_t unsafe_prefix_size(std::string_view path) {
  std::size_t size = 0;
  for (const std::string_view component : components_of(path)) {
    if (component == "..") size = component.data() + component.size() - path.data();
  }
  return std::min(path.size(), path.find_first_not_of('/', size));
}

std::optional<std::string> strip_components(std::string_view path, std::size_t count) {
  std::size_t start = path.find_first_not_of('/');
  if (start == std::string_view::npos && count == 0) return ".";
  for (; count > 0 && start != std::string_view::npos; --count)
    start = path.find_first_not_of('/', path.find('/', start));
  return start == std::string_view::npos ? std::nullopt : std::optional(std::string(path.substr(start)));
}

bool is_excluded(const std::string& path, std::span<const std::string> globs) {
  return std::ranges::any_of(globs, [&](const std::string& glob) {
    for (std::size_t start = 0; start != std::string::npos;
         start = path.find_first_not_of('/', path.find('/', start))) {
      if (fnmatch(glob.c_str(), &path[start], FNM_LEADING_DIR) == 0) return true;
    }
    return false;
  });
}

Selection::Selection(std::span<const std::string> names) {
  for (const std::string& name : names) {
    std::string key;
    for (const std::string_view component : components_of(name)) key.append(component).push_back('/');
    wanted_[key].spelling = name;
  }
}

bool Selection::takes(std::string_view path) {
  if (wanted_.empty()) return true;
  bool is_taken = false;
  std::string key;
  const auto look_up = [&] {
    const auto found = wanted_.find(key);
    if (found == wanted_.end()) return;
    found->second.was_found = true;
    is_taken = true;
  };
  look_up();
  for (const std::string_view component : components_of(path)) {
    key.append(component).push_back('/');
    look_up();
  }
  return is_taken;
}

std::vector<std::string> Selection::missing() const {
  std::vector<std::string> names;
  for (const auto& [key, wanted] : wanted_) {
    if (!wanted.was_found) names.push_back(wanted.spelling);
  }
  return names;
}

}  // namespace kbzip::folder

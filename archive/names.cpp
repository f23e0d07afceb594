#include "archive/names.hpp"

#include <fnmatch.h>
#include <xxhash.h>
#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

#include <algorithm>
#include <clocale>

#include "base/utf8.hpp"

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

std::string without_closing_slashes(const std::string& path) {
  return path.substr(0, std::max<std::size_t>(1, path.find_last_not_of('/') + 1));
}

std::optional<std::string> place_of(std::string_view path, std::size_t stripped) {
  std::size_t start = stripped == 0 ? 0 : path.find_first_not_of('/');
  for (; stripped > 0 && start != std::string_view::npos; --stripped)
    start = path.find_first_not_of('/', path.find('/', start));
  if (start == std::string_view::npos) return std::nullopt;
  std::string place;
  for (const std::string_view component : components_of(path.substr(start)))
    place.append(place.empty() ? "" : "/").append(component);
  return place;
}

bool matches(const std::string& glob, const char* path, Reach reach) {
  // These last as long as the process. Without such a locale, the thread's own stays.
  static const locale_t letters = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  static const locale_t bytes = newlocale(LC_CTYPE_MASK, "C", nullptr);
  const locale_t outer = uselocale(is_utf8(glob) && is_utf8(path) ? letters : bytes);
  const int result = fnmatch(glob.c_str(), path, reach == Reach::kAlsoBelow ? FNM_LEADING_DIR : 0);
  uselocale(outer);
  return result == 0;
}

bool is_excluded(const std::string& path, std::span<const std::string> globs) {
  return std::ranges::any_of(globs, [&](const std::string& glob) {
    for (std::size_t start = 0; start != std::string::npos;
         start = path.find_first_not_of('/', path.find('/', start))) {
      if (matches(glob, &path[start], Reach::kAlsoBelow)) return true;
    }
    return false;
  });
}

NameKey::NameKey(std::string_view path) {
  const std::string place = place_of(path, 0).value_or("");
  const XXH128_hash_t hash = XXH3_128bits(place.data(), place.size());
  low = hash.low64;
  high = hash.high64;
}

}  // namespace kbzip::folder

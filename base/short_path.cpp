#include "base/short_path.hpp"

#include <fcntl.h>

#include <climits>
#include <utility>
#include "base/platform/files.hpp"

namespace kbzip {

ShortPath::ShortPath(std::string path) : text_(std::move(path)) {
  // This leaves room for a suffix, or for a temporary name in the same folder.
  constexpr std::size_t kLongestPath = PATH_MAX - 2 * NAME_MAX;
  while (text_.size() > kLongestPath) {
    const std::size_t slash = text_.rfind('/', kLongestPath);
    if (slash == std::string::npos) return;
    Descriptor deeper = platform::open_folder(AT_FDCWD, text_.substr(0, slash + 1).c_str(), platform::Links::kFollow);
    std::string shorter = platform::path_of(deeper.get()) + text_.substr(slash);
    // The call that gets the path will report what is wrong with it.
    if (!deeper.is_open() || shorter.size() >= text_.size()) return;
    folder_ = std::move(deeper);
    text_ = std::move(shorter);
  }
}

}  // namespace kbzip

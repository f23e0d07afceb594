#pragma once

#include <span>
#include <string>
#include <string_view>

namespace kbzip {

/// "; did you mean WORD?" with the one of `words` that `typed` is most like, or nothing if it is like none.
std::string suggestion(std::string_view typed, std::span<const std::string_view> words, std::string_view prefix = "");

}  // namespace kbzip

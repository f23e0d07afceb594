#pragma once

#include <optional>

#include "base/input.hpp"
#include "kbzip/options.hpp"

namespace kbzip {

inline constexpr size_t kSignatureSize = 4;

/// The format of the archive that `bytes` start with, if any.
std::optional<Format> format_of(View bytes);
/// The same for what comes next. Reports damage if the input ends within what could be a signature.
std::optional<Format> detect_format(Input& in);

}  // namespace kbzip

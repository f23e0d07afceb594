// Describes archives to people.
#pragma once

#include <string>

#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

/// As bzip2 -v has it.
std::string ratio_text(const Result& compressed);

/// Its splits and codecs, as in "numbers + fields, bzip2".
std::string method_text(const MegablockInfo& megablock);

std::string window_text(const WindowInfo& window);
std::string archive_text(const std::string& name, const ArchiveInfo& archive);

}  // namespace kbzip::cli

// Describes archives to people.
#pragma once

#include <string>

#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

/// As bzip2 -v has it.
std::string ratio_text(const Result& compressed);

/// Its splits and codecs, as in "numbers + fields, bzip2".
std::string method_text(const MegablockInfo& megablock);

/// What it holds, as in "gzip members; table, 19 columns".
std::string content_text(const MegablockInfo& megablock);

/// A line for each kind of content, with what was saved of it.
std::string findings_text(const ArchiveInfo& archive);

// The table of --list.
std::string list_heading();
std::string list_line(const std::string& format, const ArchiveInfo& archive, const std::string& name);

std::string archive_text(const std::string& name, const ArchiveInfo& archive);

}  // namespace kbzip::cli

#pragma once

#include "archive/reading/tar_reader.hpp"
#include "cli/tools/child.hpp"

namespace kbzip::cli {

/// Runs grep on one member, which the streams give it.
using MemberSearch = std::function<void(const std::string& member, const ChildStreams& streams)>;

/// Calls `search`, in order, for each file of the tar that may match. `sieve` is a grep that lists its matching files.
void search_members(folder::TarReader& tar, const std::vector<std::string>& sieve, const MemberSearch& search);

}  // namespace kbzip::cli

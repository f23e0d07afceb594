#pragma once

#include "archive/reading/tar_reader.hpp"
#include "cli/tools/child.hpp"

namespace kbzip::cli {

/// Runs grep on one member, which the streams give it.
using MemberSearch = std::function<void(const std::string& member, const ChildStreams& streams)>;

struct MemberChoice {
  std::function<bool(const std::string& member)> accepts;
  std::vector<std::string> sieve;  ///< A grep that lists its matching files.
  bool takes_all;                  ///< Even those that it does not list.
};

/// Calls `search`, in order, for each file of the tar that is chosen.
void search_members(folder::TarReader& tar, const MemberChoice& choice, const MemberSearch& search);

}  // namespace kbzip::cli

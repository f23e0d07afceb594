#pragma once

#include "cli/display/console.hpp"
#include "cli/tar/tar_request.hpp"

namespace kbzip::cli {

/// -c.
void create_archive(TarRequest& request, Console& console);

/// -x and -t.
void read_archive(const TarRequest& request, Console& console);

/// For a reader's messages, `prefix` names the archive.
inline folder::Complain complaints_to(Console& console, const std::string& prefix = "") {
  return [&console, prefix](folder::Trouble trouble, const std::string& message) {
    if (trouble == folder::Trouble::kWarning) return console.warn(prefix + message);
    console.fail(trouble == folder::Trouble::kDamage ? kDamaged : kFailed, prefix + message);
  };
}

}  // namespace kbzip::cli

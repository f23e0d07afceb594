#pragma once

#include "base/bytes.hpp"
#include "cli/display/console.hpp"
#include "cli/tar/tar_request.hpp"

namespace kbzip::cli {

/// Throws if -c cannot be done as it is asked for. It changes no file.
void check_creation(TarRequest& request, Console& console);
folder::Summary create_archive(const TarRequest& request, Console& console);

/// The same for the jobs that read an archive.
void check_reading(const TarRequest& request);
folder::Summary read_archive(const TarRequest& request, Console& console);

/// For a reader's messages, `prefix` names the archive.
inline folder::Complain complaints_to(Console& console, const std::string& prefix = "") {
  return [&console, prefix](folder::Trouble trouble, const std::string& message) {
    if (trouble == folder::Trouble::kWarning) return console.warn(prefix + message);
    console.fail(trouble == folder::Trouble::kDamage ? kDamaged : kFailed, prefix + message);
  };
}

}  // namespace kbzip::cli

#pragma once

#include <functional>
#include <string>

namespace kbzip::cli {

/// Calls `take` for each regular file below `folder`, in the order of their names. Links are not followed.
/// `complain` gets a message for each folder that cannot be read.
void walk_folder(const std::string& folder, const std::function<void(const std::string&)>& take,
                 const std::function<void(const std::string&)>& complain);

/// A link to a folder is none, unless a slash follows it.
bool is_folder(const std::string& path);

}  // namespace kbzip::cli

#pragma once

#include <functional>
#include <string>

namespace kbzip::cli {

/// What every `main` does around its work: it guards the standard streams, watches signals, and explains what is
/// thrown. `failure` is the exit status then.
int run_in_frame(const std::string& program, int failure, const std::function<int()>& work);

}  // namespace kbzip::cli

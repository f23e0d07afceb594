// kbzgrep, kbzdiff and kbzless. They start the real tool without a shell, so no name or pattern is ever interpreted.
#pragma once

#include <optional>
#include <span>
#include <string>

namespace kbzip::cli {

/// The exit status, or nothing if `program` is none of them.
std::optional<int> run_tool(const std::string& program, std::span<const std::string> arguments);

}  // namespace kbzip::cli

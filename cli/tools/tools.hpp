#pragma once

#include <optional>
#include <span>
#include <string>

namespace kbzip::cli {

/// A program that runs another on what archives hold.
struct Wrapper {
  int (*run)(const std::string& program, std::span<const std::string> arguments);
  const char* help;  ///< From its operands on.
};

/// Returns the exit status.
int run_wrapper(const std::string& program, std::span<const std::string> arguments, const Wrapper& wrapper);

/// Runs kbzdiff or kbzless if `program` is one of them.
std::optional<int> run_tool(const std::string& program, std::span<const std::string> arguments);

}  // namespace kbzip::cli

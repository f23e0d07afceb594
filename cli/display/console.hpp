// Messages and the exit status.
#pragma once

#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>

#include "cli/args/command.hpp"

namespace kbzip::cli {

/// bzip2's exit codes.
enum Status { kFine = 0, kFailed = 1, kDamaged = 2, kInternal = 3 };

/// A reason to leave one file alone and go on with the next. Its text names the file.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Console {
 public:
  explicit Console(const Command& command) : command_(command) {}

  /// The highest status so far.
  [[nodiscard]] Status status() const { return status_; }

  void raise_status(Status status) { status_ = std::max(status_, status); }
  void fail(Status status, const std::string& message);
  void warn(const std::string& message) const;

  /// Explains why the work on `name` failed. Returns whether to go on to the next file.
  bool report(const std::string& name, const std::exception_ptr& failure);

 private:
  const Command& command_;
  Status status_ = kFine;
};

/// Throws if standard output does not take it.
void print(std::string_view text);

/// There is nowhere to report a failure of this one.
void print_to_stderr(std::string_view text);

}  // namespace kbzip::cli

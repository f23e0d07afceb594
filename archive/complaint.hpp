#pragma once

#include <cerrno>
#include <system_error>

#include "kbzip/folder.hpp"

namespace kbzip::folder {

inline std::string errno_text() { return std::generic_category().message(errno); }

/// Passes troubles on to the caller's function, or without one keeps the worst for the end.
class Complaints {
 public:
  explicit Complaints(Complain complain) : complain_(std::move(complain)) {}

  void add(Trouble trouble, const std::string& message) {
    if (trouble > worst_) {
      worst_ = trouble;
      worst_message_ = message;
    }
    if (complain_) complain_(trouble, message);
  }
  void warn(const std::string& message) { add(Trouble::kWarning, message); }
  void fail(const std::string& message) { add(Trouble::kFailure, message); }
  void leave_out(Trouble trouble, const std::string& message) {
    ++left_out_;
    add(trouble, message);
  }

  [[nodiscard]] std::uint64_t left_out() const { return left_out_; }

  void throw_unheard() const {
    if (complain_ || worst_ == Trouble::kWarning) return;
    throw Error(worst_ == Trouble::kDamage ? ErrorKind::kDamaged : ErrorKind::kIo, worst_message_);
  }

 private:
  Complain complain_;
  Trouble worst_ = Trouble::kWarning;
  std::string worst_message_;
  std::uint64_t left_out_ = 0;
};

}  // namespace kbzip::folder

#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <utility>

#include "cli/display/time_left.hpp"
#include "kbzip/options.hpp"

namespace kbzip::cli {

/// Keeps a line ready for SIGUSR1. If it `draws`, it does so on standard error once the work has taken a while, and
/// leaves no trace.
class ProgressBar {
 public:
  ProgressBar(std::string label, std::optional<std::uint64_t> total, bool compressing, bool draws)
      : label_(std::move(label)), total_(total), compressing_(compressing), draws_(draws) {
    update({});
  }
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void update(Progress done);

 private:
  using Clock = std::chrono::steady_clock;

  std::string line_for(Progress done, double seconds);

  std::string label_;
  std::optional<std::uint64_t> total_;
  bool compressing_;
  bool draws_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_drawing_ = start_ + std::chrono::milliseconds(500);
  TimeLeft time_left_;
  bool is_shown_ = false;
};

}  // namespace kbzip::cli

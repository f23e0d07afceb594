// Estimates how long some work will still take.
//
// Progress is reported as blocks are finished, so it comes in bursts and always lags behind the work. Each report thus
// gives an upper bound on the whole time, and the lowest of the recent bounds is the nearest to the truth.
#pragma once

#include <algorithm>
#include <deque>
#include <optional>

namespace kbzip::cli {

class TimeLeft {
 public:
  /// `part` of the work, from 0 to 1, is done after `seconds`. Nothing while it is too early to tell.
  std::optional<double> update(double seconds, double part) {
    if (part > part_) add_bound({seconds, seconds / part});
    part_ = std::max(part_, part);
    if (part_ < kTellingPart) return std::nullopt;
    // A bound that has been overrun belongs to quicker data than what is coded now.
    while (!bounds_.empty() && bounds_.front().whole_time < seconds) bounds_.pop_front();
    if (bounds_.empty()) return std::nullopt;
    return bounds_.front().whole_time - seconds;
  }

 private:
  // Before this, the time is mostly that of planning the first window.
  static constexpr double kTellingPart = 0.1;
  // A bound is recent if it came after this share of the time so far.
  static constexpr double kRecent = 0.8;

  struct Bound {
    double seconds;
    double whole_time;
  };

  void add_bound(Bound bound) {
    while (!bounds_.empty() && bounds_.back().whole_time >= bound.whole_time) bounds_.pop_back();
    bounds_.push_back(bound);
    while (bounds_.front().seconds < kRecent * bound.seconds) bounds_.pop_front();
  }

  std::deque<Bound> bounds_;  // Rising in both their members.
  double part_ = 0;
};

}  // namespace kbzip::cli

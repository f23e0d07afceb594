#include "cli/display/time_left.hpp"

#include <gtest/gtest.h>

namespace kbzip::cli {
namespace {

TEST(TimeLeft, CountsDownWhileProgressComesInBursts) {
  // Two threads finish a block each, nearly together, every ten seconds of a hundred.
  TimeLeft time_left;
  for (int second = 1; second < 100; ++second) {
    const int blocks = second / 10 + (second + 1) / 10;
    const std::optional<double> left = time_left.update(second, blocks / 20.0);
    ASSERT_EQ(left.has_value(), second >= 10);
    if (second >= 40) {
      EXPECT_NEAR(left.value_or(0), 100 - second, 5) << second;
    }
  }
}

TEST(TimeLeft, GivesUpAnEstimateThatHasBeenOverrun) {
  TimeLeft time_left;
  EXPECT_EQ(time_left.update(1, 0.5), 1);
  EXPECT_EQ(time_left.update(3, 0.5), std::nullopt);
  EXPECT_EQ(time_left.update(6, 0.75), 2);
}

}  // namespace
}  // namespace kbzip::cli

#include <chrono>
#include <numeric>

#include "pipeline/runner.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

void dawdle(u64 seed) {
  const u64 microseconds = Random(seed).below(400);
  microseconds < 100 ? std::this_thread::sleep_for(std::chrono::microseconds(microseconds)) : std::this_thread::yield();
}

/// Counts to `count`, with at most `in_flight` items of `memory` each.
auto counter(std::atomic<u64>& next, u64 count, size_t in_flight, u64 memory = 0) {
  return [=, &next](Admission& admission) -> std::optional<u64> {
    if (next == count) return std::nullopt;
    admission.admit(in_flight, memory);
    dawdle(next * 3);
    return next++;
  };
}

TEST(Runner, KeepsOrderWith64ThreadsNestedLoopsAndRandomDelays) {
  std::atomic<u64> read = 0;
  u64 written = 0;
  run_ordered(
      {.threads = 64}, counter(read, 1500, 130),
      [](u64& item, Executor& executor) {
        std::array<u64, 12> parts{};
        executor.for_each(4, [&](size_t i) {
          dawdle(item * 4 + i);
          executor.for_each(3, [&](size_t j) { parts[3 * i + j] = item; });
        });
        item = std::accumulate(parts.begin(), parts.end(), u64{0});
      },
      [&](u64 item) {
        EXPECT_EQ(item, 12 * written);
        EXPECT_LE(read - written++, 130);
        dawdle(item + 1);
        return true;
      });
  EXPECT_EQ(written, 1500);
}

TEST(Runner, ASlowWriterHoldsTheReaderToTheMemoryLimit) {
  std::atomic<u64> read = 0;
  u64 written = 0;
  run_ordered(
      {.threads = 4, .memory = 300}, counter(read, 20, 100, 100), [](u64&, Executor&) {},
      [&](u64) {
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
        EXPECT_LE(read - written++, 3);
        return true;
      });
  EXPECT_EQ(written, 20);
}

TEST(Runner, TheEarliestErrorWinsAndAllBeforeItIsWritten) {
  for (const unsigned threads : {0, 1, 16}) {
    std::atomic<u64> read = 0;
    u64 written = 0;
    const auto work = [](u64& item, Executor& executor) {
      executor.for_each(3, [&](size_t step) {
        dawdle(item + step);
        if (item >= 40 && step == 1) throw Error(ErrorKind::kDamaged, "item " + std::to_string(item));
      });
    };
    EXPECT_TRUE(fails(ErrorKind::kDamaged, "item 40", [&] {
      run_ordered({.threads = threads}, counter(read, 100000, 34), work, [&](u64) { return ++written != 0; });
    }));
    EXPECT_EQ(written, 40);
    EXPECT_LE(read, 40 + 34);
  }
}

TEST(Runner, TheWriterCanEndTheRun) {
  std::atomic<u64> read = 0;
  run_ordered(
      {.threads = 8}, counter(read, 100000, 10), [](u64&, Executor&) {}, [](u64 item) { return item < 5; });
  EXPECT_LE(read, 16);
}

}  // namespace
}  // namespace kbzip::test

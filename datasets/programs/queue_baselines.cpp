#include "queue_baselines.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <set>

#include "pipeline/runner.hpp"

namespace kbzip::study {
namespace {

/// Every scheme that bounds its items in flight gets the same bound.
size_t most_in_flight(unsigned threads) { return 4 * size_t{threads}; }

void run_lock_free(const Workload& load, unsigned threads) {
  size_t next = 0;
  run_ordered(
      {threads},
      [&](Admission& admission) -> std::optional<size_t> {
        if (next == load.items) return std::nullopt;
        admission.admit(most_in_flight(threads), 0);
        return next++;
      },
      [&](size_t item, Executor& /*executor*/) { load.work(item); },
      [&](size_t item) {
        load.write(item);
        return true;
      });
}

class LockedQueue {
 public:
  /// With `in_turn`, waits until all earlier items have been pushed.
  void push(size_t item, bool in_turn = false) {
    std::unique_lock lock(mutex_);
    turn_.wait(lock, [&] { return !in_turn || item == pushed_; });
    items_.push_back(item);
    ++pushed_;
    lock.unlock();
    filled_.notify_one();
    if (in_turn) turn_.notify_all();
  }

  size_t pop() {
    std::unique_lock lock(mutex_);
    filled_.wait(lock, [&] { return !items_.empty(); });
    const size_t item = items_.front();
    items_.pop_front();
    return item;
  }

 private:
  std::mutex mutex_;
  std::condition_variable filled_;
  std::condition_variable turn_;
  std::deque<size_t> items_;
  size_t pushed_ = 0;
};

/// With one buffer, workers put their items in order. With two, the writer does, in a buffer of its own.
template <bool kOneBuffer>
void run_locked(const Workload& load, unsigned threads) {
  LockedQueue room;
  LockedQueue input;
  LockedQueue output;
  for (size_t i = 0; i < most_in_flight(threads); ++i) room.push(i);
  std::vector<std::jthread> stages;
  stages.emplace_back([&] {
    // An item past the last ends a worker.
    for (size_t item = 0; item < load.items + threads; ++item) {
      room.pop();
      input.push(item);
    }
  });
  while (stages.size() <= threads) {
    stages.emplace_back([&] {
      for (size_t item = input.pop(); item < load.items; item = input.pop()) {
        load.work(item);
        output.push(item, kOneBuffer);
      }
    });
  }
  std::set<size_t> early;
  for (size_t item = 0; item < load.items; ++item) {
    while (early.erase(item) == 0) early.insert(output.pop());
    load.write(item);
    room.push(item);
  }
}

void run_openmp(const Workload& load, unsigned threads) {
#pragma omp parallel for ordered schedule(dynamic) num_threads(threads)
  for (size_t item = 0; item < load.items; ++item) {
    load.work(item);
#pragma omp ordered
    load.write(item);
  }
}

void run_tbb(const Workload& load, unsigned threads) {
  using tbb::filter_mode;
  size_t next = 0;
  const auto read = tbb::make_filter<void, size_t>(filter_mode::serial_in_order, [&](tbb::flow_control& flow) {
    if (next == load.items) flow.stop();
    return next++;
  });
  const auto work = tbb::make_filter<size_t, size_t>(filter_mode::parallel, [&](size_t item) {
    load.work(item);
    return item;
  });
  const auto write = tbb::make_filter<size_t, void>(filter_mode::serial_in_order, load.write);
  // Without this, oneTBB starts no more threads than there are cores.
  const tbb::global_control allowed(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute([&] {
    tbb::parallel_pipeline(most_in_flight(threads), read & work & write);
  });
}

}  // namespace

std::span<const Scheme> all_schemes() {
  static constexpr Scheme kSchemes[] = {{"lock-free", run_lock_free},
                                        {"one buffer", run_locked<true>},
                                        {"two buffers", run_locked<false>},
                                        {"OpenMP", run_openmp},
                                        {"oneTBB", run_tbb}};
  return kSchemes;
}

}  // namespace kbzip::study

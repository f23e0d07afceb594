// The ordered runner, which serves every format in both directions.
//
//   reader thread --input queue--> workers --output queue--> writer (the calling thread, with a reorder buffer)
//
// Invariants: items are written in the order read. The reader waits for room before it allocates an item, so a
// stalled writer stops everything and costs nothing. An error travels as its item: all items before it are
// written, no later one is begun, and the same input always fails at the same place.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "base/bytes.hpp"
#include "kbzip/io.hpp"
#include "pipeline/workers.hpp"

namespace kbzip {

/// The reader's gate.
class Admission {
 public:
  virtual ~Admission() = default;
  /// Waits until fewer than `most_in_flight` items are under way and `memory` fits beside theirs.
  /// An item that is alone is always let in.
  virtual void admit(size_t most_in_flight, u64 memory) = 0;
};

class Job {
 public:
  virtual ~Job() = default;
  virtual void work(Executor& executor) = 0;
  /// Returns false to end the run early.
  virtual bool write() = 0;
  /// Called for the oldest item when its work has announced something, which may be while that goes on.
  virtual void write_early() {}
};

/// Gives the next job, or null at the end.
using ReadJob = std::function<std::unique_ptr<Job>(Admission&)>;

struct RunSettings {
  unsigned threads = 1;  ///< With 0, the calling thread does everything.
  u64 memory = UINT64_MAX;
  /// For items that are large before their work and small after it: how many may wait for a worker.
  size_t most_waiting = SIZE_MAX;
  /// Called if the run ends while the reader may be waiting for input.
  std::function<void()> interrupt = nullptr;
  /// Called by the writer when any item's work has announced something.
  std::function<void()> on_news = nullptr;
  /// Called from any thread with each change in the number of items that are read and still to be written.
  std::function<void(i64)> on_backlog = nullptr;
  /// Runs the jobs in the runner's place, as the benchmark that times every step does.
  std::function<void(const ReadJob&)> stand_in = nullptr;
};

void run_jobs(const RunSettings& settings, const ReadJob& read);

/// The same for plain items: `read(admission)` gives an optional one, which goes through `work(item, executor)`
/// and `write(item)`. An item may have a `write_early()` of its own.
template <class Read, class Work, class Write>
void run_ordered(const RunSettings& settings, Read read, Work work, Write write) {
  using Item = typename std::invoke_result_t<Read, Admission&>::value_type;
  class ItemJob final : public Job {
   public:
    ItemJob(Item&& item, Work& work, Write& write) : item_(std::move(item)), work_(work), write_(write) {}
    void work(Executor& executor) override { work_(item_, executor); }
    bool write() override { return write_(item_); }
    void write_early() override {
      if constexpr (requires { item_.write_early(); }) item_.write_early();
    }

   private:
    Item item_;
    Work& work_;
    Write& write_;
  };
  run_jobs(settings, [&](Admission& admission) -> std::unique_ptr<Job> {
    std::optional<Item> item = read(admission);
    return item ? std::make_unique<ItemJob>(std::move(*item), work, write) : nullptr;
  });
}

}  // namespace kbzip

#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "base/executor.hpp"

namespace kbzip {

/// Lets threads sleep until something may have changed. Take `now()` before looking, so that no change is missed.
class Bell {
 public:
  [[nodiscard]] unsigned now() const { return rings_.load(); }
  void wait(unsigned since) const { rings_.wait(since); }
  void ring() {
    ++rings_;
    rings_.notify_all();
  }

 private:
  std::atomic<unsigned> rings_ = 0;
};

/// A thread that runs `body`, or an empty one if the system refuses.
std::thread try_thread(std::function<void()> body) noexcept;

/// Threads that take tasks from a lock-free queue, and share the steps of any loop inside a task.
/// Steps go before new tasks, so that the oldest work ends first and its memory is freed.
/// A thread starts only when there is work that none of the others is free for.
class Workers final : public Executor {
 public:
  class Task {
   public:
    virtual ~Task() = default;
    virtual void run() noexcept = 0;
  };

  explicit Workers(unsigned count);
  /// Tasks that have not begun never do, and loops inside the others throw.
  ~Workers() override;
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  /// The caller keeps `task` alive until it has run or the workers have ended. If no thread can start, it runs here.
  void submit(Task* task);
  void for_each(std::size_t count, const Step& step) override;
  void announce() override;

 private:
  struct Loop;
  struct Queues;

  void work();
  bool help();
  void take_steps(Loop& loop);
  bool hire(std::size_t more_work);

  std::unique_ptr<Queues> queues_;
  std::atomic<std::size_t> count_;  // The most threads, which falls when one cannot start.
  std::atomic<std::size_t> started_ = 0;
  std::atomic<std::size_t> open_work_ = 0;  // Tasks and invitations, waiting or under way.
  std::atomic<bool> stopping_ = false;
  Bell bell_;
  std::mutex hiring_;
  std::vector<std::thread> threads_;
};

}  // namespace kbzip

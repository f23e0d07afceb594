#pragma once

#include <atomic>
#include <memory>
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

/// Starts a thread, or throws an Error.
std::thread start_thread(std::function<void()> body);

/// Threads that take tasks from a lock-free queue, and share the steps of any loop inside a task.
/// Steps go before new tasks, so that the oldest work ends first and its memory is freed.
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

  /// The caller keeps `task` alive until it has run or the workers have ended.
  void submit(Task* task);
  void for_each(std::size_t count, const Step& step) override;

 private:
  struct Loop;
  struct Queues;

  void work();
  bool help();
  void take_steps(Loop& loop);
  void stop();

  std::unique_ptr<Queues> queues_;
  unsigned count_;
  std::atomic<bool> stopping_ = false;
  Bell bell_;
  std::vector<std::thread> threads_;
};

}  // namespace kbzip

#include "pipeline/workers.hpp"

#include <boost/lockfree/queue.hpp>

#include <algorithm>
#include <system_error>

#include "kbzip/error.hpp"

namespace kbzip {

struct Workers::Loop {
  Loop(std::size_t count, const Step& step) : count(count), step(step) {}

  const std::size_t count;
  const Step& step;  // Dangles once all steps are done, when no one reads it any more.
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr error;
};

struct Workers::Queues {
  using Invitation = std::shared_ptr<Loop>;
  boost::lockfree::queue<Task*> tasks{64};
  boost::lockfree::queue<Invitation*> invitations{64};
};

std::thread try_thread(std::function<void()> body) noexcept {
  try {
    return std::thread(std::move(body));
  } catch (const std::exception&) {
    return {};
  }
}

Workers::Workers(unsigned count) : queues_(std::make_unique<Queues>()), count_(count) { threads_.reserve(count); }

Workers::~Workers() {
  {
    const std::lock_guard lock(hiring_);
    stopping_ = true;
  }
  bell_.ring();
  for (std::thread& thread : threads_) thread.join();
  queues_->invitations.consume_all([](const Queues::Invitation* invitation) { delete invitation; });
}

/// Returns whether there is any thread.
bool Workers::hire(std::size_t more_work) {
  const std::size_t wanted = open_work_.fetch_add(more_work) + more_work;
  if (started_ >= std::min(wanted, count_.load())) return started_ != 0;
  const std::lock_guard lock(hiring_);
  while (!stopping_ && started_ < std::min(wanted, count_.load())) {
    std::thread thread = try_thread([this] { work(); });
    if (thread.joinable()) {
      threads_.push_back(std::move(thread));
      ++started_;
    } else {
      count_ = threads_.size();
    }
  }
  return started_ != 0;
}

void Workers::submit(Task* task) {
  if (!hire(1)) return task->run();
  if (!queues_->tasks.push(task)) throw std::bad_alloc();
  bell_.ring();
}

void Workers::work() {
  for (unsigned since = bell_.now(); !stopping_; since = bell_.now()) {
    if (help()) continue;
    if (Task* task = nullptr; queues_->tasks.pop(task)) {
      task->run();
      --open_work_;
    } else {
      bell_.wait(since);
    }
  }
}

bool Workers::help() {
  Queues::Invitation* popped = nullptr;
  if (!queues_->invitations.pop(popped)) return false;
  const std::unique_ptr<Queues::Invitation> invitation(popped);
  take_steps(**invitation);
  --open_work_;
  return true;
}

void Workers::announce() {
  if (stopping_) throw Error(ErrorKind::kCancelled, "the work was stopped");
}

void Workers::take_steps(Loop& loop) {
  for (std::size_t i = loop.next++; i < loop.count; i = loop.next++) {
    try {
      Workers::announce();
      if (!loop.failed) loop.step(i);
    } catch (...) {
      if (!loop.failed.exchange(true)) loop.error = std::current_exception();
    }
    if (++loop.done == loop.count) bell_.ring();
  }
}

void Workers::for_each(std::size_t count, const Step& step) {
  const std::size_t hands = std::min(count, count_.load());
  if (hands <= 1) return Executor::for_each(count, step);
  hire(hands - 1);
  const auto loop = std::make_shared<Loop>(count, step);
  // From the first invitation on, this must not leave before all steps are done. Fewer helpers do no harm.
  try {
    for (std::size_t i = 1; i < hands; ++i) {
      auto invitation = std::make_unique<Queues::Invitation>(loop);
      if (queues_->invitations.push(invitation.get())) static_cast<void>(invitation.release());
    }
  } catch (const std::bad_alloc&) {
  }
  bell_.ring();
  take_steps(*loop);
  for (unsigned since = bell_.now(); loop->done < count; since = bell_.now()) {
    if (!help()) bell_.wait(since);
  }
  if (loop->error) std::rethrow_exception(std::exchange(loop->error, nullptr));
}

}  // namespace kbzip

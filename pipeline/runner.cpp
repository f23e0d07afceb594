#include "pipeline/runner.hpp"

#include <boost/lockfree/queue.hpp>

#include <algorithm>
#include <atomic>
#include <deque>
#include <exception>
#include <map>
#include <utility>

#include "kbzip/error.hpp"

namespace kbzip {
namespace {

/// For a run without threads, where the worker is the writer.
class OwnWriter final : public Executor {
 public:
  OwnWriter(const RunSettings& settings, Job& job) : settings_(settings), job_(job) {}

  void announce() override {
    if (settings_.on_news) settings_.on_news();
    job_.write_early();
  }

 private:
  const RunSettings& settings_;
  Job& job_;
};

class Run final : Admission {
 public:
  explicit Run(const RunSettings& settings) : settings_(settings), workers_(settings.threads) {}

  ~Run() override {
    if (!reader_.joinable()) return;
    stopped_ = true;
    room_.ring();
    if (total_ == kUnknown && settings_.interrupt) settings_.interrupt();
    // The reader may still wait for input, and nobody should wait for items that will never be written.
    const u64 abandoned = read_ - written_;
    count_backlog(0 - abandoned);
    reader_.join();
    count_backlog(abandoned - (read_ - written_));
  }
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  /// Returns false if the system has no thread to spare.
  bool start_reading(const ReadJob& read) {
    reader_ = try_thread([this, &read] { read_all(read); });
    return reader_.joinable();
  }

  void write_all() {
    std::map<u64, Slot*> reorder;
    std::map<u64, Slot*> announced;
    for (unsigned since = output_.now(); written_ != total_; since = output_.now()) {
      finished_.consume_all([&](Slot* slot) { reorder.emplace(slot->number, slot); });
      // In this order, since a slot is announced before it is finished, and must be forgotten here before it is freed.
      announced_.consume_all([&](Slot* slot) { announced.emplace(slot->number, slot); });
      if (has_news_.exchange(false) && settings_.on_news) settings_.on_news();
      if (announced.contains(written_)) announced[written_]->job->write_early();
      if (reorder.empty() || reorder.begin()->first != written_) {
        output_.wait(since);
        continue;
      }
      Slot& slot = *reorder.extract(reorder.begin()).mapped();
      announced.erase(slot.number);
      if (slot.error) std::rethrow_exception(slot.error);
      if (!slot.job->write()) return;
      slot.job.reset();
      memory_in_flight_ -= slot.memory;
      ++written_;
      count_backlog(-1);
      room_.ring();
    }
    if (read_error_) std::rethrow_exception(read_error_);
  }

 private:
  static constexpr u64 kUnknown = UINT64_MAX;

  /// An item on its way, and the executor of its work.
  struct Slot final : Workers::Task, Executor {
    Slot(Run& owner, u64 number, u64 memory, std::unique_ptr<Job> job)
        : owner(owner), number(number), memory(memory), job(std::move(job)) {}
    void run() noexcept override { owner.work_on(*this); }

    void for_each(size_t count, const Step& step) override {
      owner.workers_.for_each(count, [&](size_t i) {
        const HeartbeatScope scope(this);
        step(i);
      });
    }

    void announce() override {
      owner.workers_.announce();
      if (!is_announced.exchange(true)) owner.announced_.push(this);
      owner.has_news_ = true;
      owner.output_.ring();
    }

    Run& owner;
    u64 number;
    u64 memory;
    std::unique_ptr<Job> job;
    std::exception_ptr error;
    std::atomic<bool> is_announced = false;
  };

  void count_backlog(u64 change) const {
    if (settings_.on_backlog) settings_.on_backlog(static_cast<i64>(change));
  }

  void admit(size_t most_in_flight, u64 memory) override {
    for (unsigned since = room_.now();; since = room_.now()) {
      if (stopped_ || first_failed_ != kUnknown) throw Error(ErrorKind::kCancelled, "the work was stopped");
      const u64 in_flight = read_ - written_;
      const bool has_place =
          in_flight < most_in_flight && read_ < begun_ + std::min<u64>(settings_.most_waiting, most_in_flight);
      if (in_flight == 0 || (has_place && memory_in_flight_ + memory <= settings_.memory)) break;
      room_.wait(since);
    }
    memory_in_flight_ += memory;
    admitted_memory_ += memory;
  }

  void read_all(const ReadJob& read) noexcept {
    try {
      while (std::unique_ptr<Job> job = read(*this)) {
        while (!slots_.empty() && slots_.front().number < written_) slots_.pop_front();
        // A node for every item in flight, so that a worker's push cannot fail.
        if (slots_.size() >= nodes_) {
          finished_.reserve(nodes_);
          announced_.reserve(nodes_);
          nodes_ *= 2;
        }
        Slot& slot = slots_.emplace_back(*this, read_, std::exchange(admitted_memory_, 0), std::move(job));
        count_backlog(1);
        workers_.submit(&slot);
        ++read_;
      }
    } catch (...) {
      read_error_ = std::current_exception();
    }
    total_ = read_.load();
    output_.ring();
  }

  void work_on(Slot& slot) {
    ++begun_;
    if (settings_.most_waiting != SIZE_MAX) room_.ring();
    try {
      const HeartbeatScope scope(&slot);
      if (slot.number < first_failed_) slot.job->work(slot);
    } catch (...) {
      slot.error = std::current_exception();
      for (u64 first = first_failed_;
           slot.number < first && !first_failed_.compare_exchange_weak(first, slot.number);) {
      }
    }
    finished_.push(&slot);
    output_.ring();
  }

  RunSettings settings_;
  // The reader's own.
  std::deque<Slot> slots_;
  size_t nodes_ = 16;
  std::atomic<u64> read_ = 0;
  u64 admitted_memory_ = 0;
  std::exception_ptr read_error_;  // The writer reads it once `total_` is set.

  std::atomic<u64> total_ = kUnknown;
  std::atomic<u64> begun_ = 0;
  std::atomic<u64> written_ = 0;
  std::atomic<u64> memory_in_flight_ = 0;
  std::atomic<u64> first_failed_ = kUnknown;
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> has_news_ = false;
  Bell room_;
  Bell output_;
  boost::lockfree::queue<Slot*> finished_{nodes_};
  boost::lockfree::queue<Slot*> announced_{nodes_};
  Workers workers_;  // After all that they use, so that they end first.
  std::thread reader_;
};

}  // namespace

void run_jobs(const RunSettings& settings, const ReadJob& read) {
  if (settings.stand_in) return settings.stand_in(read);
  if (settings.threads != 0) {
    Run run(settings);
    if (run.start_reading(read)) return run.write_all();
  }
  struct : Admission {
    void admit(size_t /*most_in_flight*/, u64 /*memory*/) override {}
  } open_gate;
  while (const std::unique_ptr<Job> job = read(open_gate)) {
    OwnWriter executor(settings, *job);
    const HeartbeatScope scope(&executor);
    job->work(executor);
    if (!job->write()) return;
  }
}

}  // namespace kbzip

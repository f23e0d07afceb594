
#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <queue>
#include <utility>
#include <vector>

#include "trace.hpp"

namespace kbzip::study {
namespace {

class Recorder final : public Executor, public Admission {
 public:
  explicit Recorder(Trace& trace) : trace_(trace) {
    if (!trace.empty()) last_read_ = {trace.size() - 1};
  }

  void run(const ReadJob& read) {
    for (;;) {
      waits_for_ = last_read_;
      start_ = Clock::now();
      job_ = read(*this);
      last_read_ = {close(Lane::kReader)};
      if (!job_) return;
      job_->work(*this);
      close(Lane::kWorker);
      wait_for_writer();
      const bool goes_on = job_->write();
      job_.reset();
      last_write_ = {close(Lane::kWriter)};
      written_.push_back(last_write_[0]);
      if (!goes_on) return;
    }
  }

  void admit(size_t most_in_flight, u64 /*memory*/) override {
    if (written_.size() >= most_in_flight) waits_for_.push_back(written_[written_.size() - most_in_flight]);
  }

  void for_each(size_t count, const Executor::Step& step) override {
    const size_t fork = close(Lane::kWorker);
    std::vector<size_t> ends{fork};
    const char* const outer = std::exchange(loop_, step.target_type().name());
    for (size_t i = 0; i < count; ++i) {
      waits_for_ = {fork};
      step(i);
      ends.push_back(close(Lane::kWorker));
    }
    loop_ = outer;
    waits_for_ = std::move(ends);
  }

  void announce() override {
    const size_t news = close(Lane::kWorker);
    wait_for_writer();
    job_->write_early();
    last_write_ = {close(Lane::kWriter)};
    waits_for_ = {news};
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// Ends the current step. Unless told otherwise, the next one follows it.
  size_t close(Lane lane) {
    const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    trace_.push_back({lane, seconds, std::move(waits_for_), lane == Lane::kWorker ? loop_ : ""});
    waits_for_ = {trace_.size() - 1};
    start_ = Clock::now();
    return trace_.size() - 1;
  }

  void wait_for_writer() { waits_for_.insert(waits_for_.end(), last_write_.begin(), last_write_.end()); }

  Trace& trace_;
  std::unique_ptr<Job> job_;
  Clock::time_point start_;
  std::vector<size_t> waits_for_;
  std::vector<size_t> last_read_;
  std::vector<size_t> last_write_;
  std::vector<size_t> written_;
  const char* loop_ = "";
};

template <class Item>
using LeastFirst = std::priority_queue<Item, std::vector<Item>, std::greater<>>;

}  // namespace

void record(const ReadJob& read, Trace& trace) { Recorder(trace).run(read); }

double total_seconds(const Trace& trace, std::optional<Lane> lane) {
  double seconds = 0;
  for (const Step& step : trace) seconds += step.lane == lane.value_or(step.lane) ? step.seconds : 0;
  return seconds;
}

std::vector<size_t> longest_chain(const Trace& trace) {
  std::vector<double> ends;
  const auto latest_before = [&](size_t i) {
    return std::ranges::max(trace[i].after, {}, [&](size_t j) { return ends[j]; });
  };
  for (size_t i = 0; i < trace.size(); ++i)
    ends.push_back(trace[i].seconds + (trace[i].after.empty() ? 0 : ends[latest_before(i)]));
  std::vector<size_t> chain{static_cast<size_t>(std::ranges::max_element(ends) - ends.begin())};
  while (!trace[chain.back()].after.empty()) chain.push_back(latest_before(chain.back()));
  std::ranges::reverse(chain);
  return chain;
}

double simulate(const Trace& trace, unsigned workers, bool shares_cores) {
  std::vector<std::vector<size_t>> followers(trace.size());
  std::vector<size_t> waiting(trace.size());
  LeastFirst<size_t> ready;
  for (size_t i = 0; i < trace.size(); ++i) {
    waiting[i] = trace[i].after.size();
    for (const size_t earlier : trace[i].after) followers[earlier].push_back(i);
    if (waiting[i] == 0) ready.push(i);
  }
  const auto takes_a_core = [&](size_t i) { return shares_cores || trace[i].lane == Lane::kWorker; };
  LeastFirst<std::pair<double, size_t>> running;
  double now = 0;
  for (unsigned free = workers; !ready.empty() || !running.empty();) {
    for (; !ready.empty() && free > 0; ready.pop()) {
      running.emplace(now + trace[ready.top()].seconds, ready.top());
      free -= takes_a_core(ready.top()) ? 1 : 0;
    }
    const auto [end, done] = running.top();
    running.pop();
    now = end;
    free += takes_a_core(done) ? 1 : 0;
    for (const size_t follower : followers[done]) {
      if (--waiting[follower] != 0) continue;
      takes_a_core(follower) ? ready.push(follower) : void(running.emplace(now + trace[follower].seconds, follower));
    }
  }
  return now;
}

}  // namespace kbzip::study

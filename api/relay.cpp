
#include "api/relay.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "api/option_rules.hpp"
#include "container/formats.hpp"
#include "pipeline/workers.hpp"

namespace kbzip {
namespace {

constexpr size_t kBufferSize = kMiB;
// Waking the driver for less would cost more than copying it.
constexpr size_t kWorthWaking = 64 * kKiB;
constexpr std::chrono::milliseconds kLongestWait{50};
// Only a flush ends an encoder's wait, unless the options have a timeout.
constexpr std::chrono::hours kEndlessPatience{24 * 365 * 100};

}  // namespace

/// All that the two sides share, under one mutex.
class Relay::Channel final : public Source, public Sink {
 public:
  Channel(Direction direction, Options settings) : options(std::move(settings)) {
    options.progress = remembering(progress);
    options.on_work = remembering(work);
    if (options.on_window) {
      options.on_window = [this](const WindowInfo& window) {
        const std::lock_guard lock(mutex);
        windows.push_back(window);
      };
    }
    driver = try_thread([this, direction] { drive(direction); });
    if (!driver.joinable()) throw Error(ErrorKind::kResources, "a thread cannot start");
  }

  ~Channel() override {
    change([&] { is_abandoned = true; });
    driver.join();
  }

  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  size_t read(MutableView buffer) override {
    std::unique_lock lock(mutex);
    is_starved = true;
    if (input.empty()) for_caller.notify_all();
    for_driver.wait(lock, [&] { return can_read(); });
    is_starved = false;
    if (is_interrupted || is_abandoned) throw Error(ErrorKind::kCancelled, "reading was interrupted");
    const View part = slice(View(input), taken, buffer.size());
    std::ranges::copy(part, buffer.begin());
    taken += part.size();
    if (taken == input.size()) {
      input.clear();
      taken = 0;
      for_caller.notify_all();
    }
    return part.size();
  }

  bool is_ready_within(std::chrono::milliseconds wait) override {
    std::unique_lock lock(mutex);
    for_driver.wait_for(lock, wait, [&] { return can_read() || is_flushing; });
    return can_read();
  }

  void interrupt() noexcept override {
    change([&] { is_interrupted = true; });
  }

  void write(View bytes) override {
    while (!bytes.empty()) {
      std::unique_lock lock(mutex);
      for_driver.wait(lock, [&] { return output.size() < kBufferSize || is_abandoned; });
      if (is_abandoned) throw Error(ErrorKind::kCancelled, "the work was abandoned");
      const View part = slice(bytes, 0, kBufferSize);
      output.append(part);
      bytes = bytes.subspan(part.size());
      for_caller.notify_all();
    }
  }

  /// Takes what fits of `more`, and tells the driver what is to follow the last of it.
  void offer(View& more, Goal goal) {
    const View part = slice(more, 0, kBufferSize - input.size());
    input.append(part);
    more = more.subspan(part.size());
    is_flushing = more.empty() && goal == Goal::kFlushed;
    is_closed = is_closed || (more.empty() && goal == Goal::kEnded);
    const bool is_urgent = is_flushing || is_closed || options.flush_timeout.count() > 0;
    if (is_urgent || input.size() >= kWorthWaking) for_driver.notify_all();
  }

  [[nodiscard]] bool is_idle() const { return is_starved && !can_read() && backlog == 0; }

  Options options;
  std::mutex mutex;
  std::condition_variable for_driver;
  std::condition_variable for_caller;
  Bytes input;
  size_t taken = 0;
  Bytes output;
  i64 backlog = 0;
  bool is_starved = false;
  bool is_flushing = false;
  bool is_closed = false;
  bool is_interrupted = false;
  bool is_abandoned = false;
  std::optional<Progress> progress;
  std::optional<Progress> work;
  std::vector<WindowInfo> windows;
  std::optional<Result> result;
  std::exception_ptr failure;
  std::thread driver;

 private:
  [[nodiscard]] bool can_read() const { return !input.empty() || is_closed || is_interrupted || is_abandoned; }

  std::function<bool(const Progress&)> remembering(std::optional<Progress>& latest) {
    return [this, &latest](const Progress& now) {
      const std::lock_guard lock(mutex);
      latest = now;
      return !is_abandoned;
    };
  }

  template <class Change>
  void change(Change make) {
    const std::lock_guard lock(mutex);
    make();
    for_driver.notify_all();
    for_caller.notify_all();
  }

  void drive(Direction direction) noexcept {
    try {
      Session session(*this, *this, options);
      session.stops_after_one = direction == Direction::kDecompressOne;
      session.patience = session.patience.value_or(kEndlessPatience);
      session.on_backlog = [this](i64 more) { change([&] { backlog += more; }); };
      direction == Direction::kCompress ? driver_of(session.options.format).compress(session) : decompress_all(session);
      Result done = session.result();
      if (session.stops_after_one) done.bytes_in = session.reached();
      change([&] { result = done; });
    } catch (...) {
      change([&] { failure = std::current_exception(); });
    }
  }
};

Relay::Relay(Direction direction, const Options& options)
    : options_(checked(options)), process_(getpid()), channel_(std::make_unique<Channel>(direction, options)) {}

Relay::~Relay() {
  // A forked process has none of the threads, so it can neither wait for them nor trust their locks.
  if (getpid() != process_) static_cast<void>(channel_.release());
}

View Relay::pump(View& input, Goal goal, const std::function<bool()>& keeps_waiting) {
  if (getpid() != process_) throw Error(ErrorKind::kInvalidOption, "a stream cannot go on in a forked process");
  if (failure_) std::rethrow_exception(failure_);
  try {
    const View output = exchange(input, goal, keeps_waiting);
    std::unique_lock lock(channel_->mutex);
    const std::optional<Progress> progress = std::exchange(channel_->progress, std::nullopt);
    const std::optional<Progress> work = std::exchange(channel_->work, std::nullopt);
    const std::vector<WindowInfo> windows = std::exchange(channel_->windows, {});
    lock.unlock();
    for (const WindowInfo& window : windows) options_.on_window(window);
    if (progress) report(options_.progress, *progress);
    if (work) report(options_.on_work, *work);
    return output;
  } catch (...) {
    // The caller cannot know how much of its input was taken.
    failure_ = std::current_exception();
    throw;
  }
}

View Relay::exchange(View& input, Goal goal, const std::function<bool()>& keeps_waiting) {
  Channel& channel = *channel_;
  output_.clear();
  for (std::unique_lock lock(channel.mutex);;) {
    channel.offer(input, goal);
    if (!channel.output.empty()) {
      std::swap(output_, channel.output);
      channel.for_driver.notify_all();
      return output_;
    }
    if (channel.failure) std::rethrow_exception(channel.failure);
    result_ = channel.result;
    const bool is_reached = input.empty() && (goal == Goal::kTaken || (goal == Goal::kFlushed && channel.is_idle()));
    if (is_reached || result_) {
      channel.is_flushing = false;
      return {};
    }
    if (channel.for_caller.wait_for(lock, kLongestWait) == std::cv_status::timeout && keeps_waiting) {
      lock.unlock();
      if (!keeps_waiting()) return {};
      lock.lock();
    }
  }
}

}  // namespace kbzip

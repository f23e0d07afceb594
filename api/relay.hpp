// Turns a driver, which pulls its input and pushes its output, inside out.
//
// The driver runs on a thread of its own, between two bounded buffers. The caller fills one and empties the other, and
// waits only when it can do neither. All that has come in has come out when the driver waits for input and no item is
// on its way through the runner.
#pragma once

#include <sys/types.h>

#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "pipeline/session.hpp"

namespace kbzip {

class Relay {
 public:
  enum class Direction : u8 { kCompress, kDecompress, kDecompressOne };

  enum class Goal : u8 {
    kTaken,    ///< The input is in the buffer.
    kFlushed,  ///< All that can be made of it has come out.
    kEnded,    ///< It was the last, and the driver has returned.
  };

  Relay(Direction direction, const Options& options);
  ~Relay();
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;

  /// Takes bytes off the front of `input`, and returns as soon as there is output, which is good until the next call.
  /// Nothing means that the goal is reached, that the driver has ended, or that `keeps_waiting` has said no.
  /// That is asked now and then during a wait. After a no, a later call goes on where this one stopped.
  View pump(View& input, Goal goal, const std::function<bool()>& keeps_waiting = nullptr);

  /// Set once the driver has ended well and all its output is out. With kDecompressOne, `bytes_in` is where it stopped.
  [[nodiscard]] const std::optional<Result>& result() const { return result_; }

  /// Makes every later call throw, as after a failure of the driver's own.
  void fail(std::exception_ptr failure) { failure_ = std::move(failure); }

 private:
  class Channel;

  View exchange(View& input, Goal goal, const std::function<bool()>& keeps_waiting);

  Options options_;  // With the caller's callbacks.
  pid_t process_;
  std::unique_ptr<Channel> channel_;
  Bytes output_;
  std::optional<Result> result_;
  std::exception_ptr failure_;
};

}  // namespace kbzip

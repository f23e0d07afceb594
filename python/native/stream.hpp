// The library's stream for Python; python/kbzip/_native.pyi describes its calls.
//
// Python may raise KeyboardInterrupt between any two of its steps. So all that a file must not lose is kept here: the
// input that the relay has not taken, and the output that the caller has not.
#pragma once

#include <optional>
#include <utility>

#include "api/relay.hpp"
#include "python/native/bridge.hpp"

namespace kbzip::python {

/// The Python side lets one thread at a time use it.
class Stream {
 public:
  Stream(int direction, const Settings& settings);

  std::pair<py::bytes, size_t> pump(const py::object& data, int goal);

  size_t offer(const py::object& data);
  [[nodiscard]] u64 offered() const { return offered_; }

  void drain(int goal, const py::object& write, bool is_raw);

  u64 advance(u64 position, int goal);
  [[nodiscard]] size_t copy(u64 position, const py::object& target) const;

  [[nodiscard]] std::optional<u64> end() const;

 private:
  View wait_for_output(View& input, int goal);
  bool renew_output(int goal);
  size_t call_write(const py::object& write, bool is_raw);
  void fail_with_lost_bytes();

  Relay relay_;
  Bytes input_;
  View untaken_;  // The end of `input_`.
  u64 offered_ = 0;
  View output_;  // Lies in the relay.
  u64 output_end_ = 0;
};

}  // namespace kbzip::python

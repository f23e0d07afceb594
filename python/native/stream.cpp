#include "python/native/stream.hpp"

#include <algorithm>
#include <exception>

namespace kbzip::python {

Stream::Stream(int direction, const Settings& settings)
    : relay_(static_cast<Relay::Direction>(direction), options_from(settings)) {}

/// Raises what a signal's handler does, and leaves the stream as good as before.
View Stream::wait_for_output(View& input, int goal) {
  bool is_interrupted = false;
  const auto keeps_waiting = [&] {
    const WithGil gil;
    is_interrupted = !handle_signals();
    return !is_interrupted;
  };
  View output;
  {
    const WithoutGil no_gil;
    output = relay_.pump(input, static_cast<Relay::Goal>(goal), keeps_waiting);
  }
  if (is_interrupted) throw py::error_already_set();
  return output;
}

void Stream::fail_with_lost_bytes() {
  relay_.fail(std::make_exception_ptr(Error(ErrorKind::kCancelled, "an earlier call failed, and bytes were lost")));
  output_ = {};
}

std::pair<py::bytes, size_t> Stream::pump(const py::object& data, int goal) {
  const Buffer buffer(data);
  View input = buffer.bytes();
  try {
    const View output = wait_for_output(input, goal);
    return {py::bytes(as_text(output).data(), output.size()), buffer.bytes().size() - input.size()};
  } catch (const py::error_already_set&) {
    // The caller cannot know how much of its input was taken.
    fail_with_lost_bytes();
    throw;
  }
}

size_t Stream::offer(const py::object& data) {
  const Buffer buffer(data);
  if (untaken_.empty()) input_.clear();
  const size_t waiting = untaken_.size() + buffer.bytes().size();
  input_.append(buffer.bytes());
  untaken_ = View(input_).last(waiting);
  offered_ += buffer.bytes().size();
  return waiting;
}

/// Returns false once the goal is reached.
bool Stream::renew_output(int goal) {
  output_ = {};
  output_ = wait_for_output(untaken_, goal);
  output_end_ += output_.size();
  return !output_.empty();
}

/// Returns how much of the output the file has taken.
size_t Stream::call_write(const py::object& write, bool is_raw) {
  const py::tuple arguments = py::make_tuple(py::bytes(as_text(output_).data(), output_.size()));
  const auto taken =
      py::reinterpret_steal<py::object>(or_sleep([&] { return PyObject_CallObject(write.ptr(), arguments.ptr()); }));
  if (!taken) {
    // A raw file that raises has written nothing. Any other may have written a part.
    if (!is_raw) fail_with_lost_bytes();
    throw py::error_already_set();
  }
  if (!is_raw) return output_.size();
  if (taken.is_none()) throw Error(ErrorKind::kIo, "the file takes no more without blocking");
  return std::min(taken.cast<size_t>(), output_.size());
}

void Stream::drain(int goal, const py::object& write, bool is_raw) {
  while (!output_.empty() || renew_output(goal)) {
    // Here an interruption is harmless, and inside `write` it may not be.
    if (!handle_signals()) throw py::error_already_set();
    output_ = output_.subspan(call_write(write, is_raw));
  }
}

u64 Stream::advance(u64 position, int goal) {
  while (output_end_ <= position && renew_output(goal)) {
    if (!handle_signals()) throw py::error_already_set();
  }
  return output_end_;
}

size_t Stream::copy(u64 position, const py::object& target) const {
  const u64 output_begin = output_end_ - output_.size();
  if (position < output_begin) throw Error(ErrorKind::kCancelled, "an interrupted seek has passed this position");
  const Buffer buffer(target, PyBUF_WRITABLE);
  const View part = slice(output_, position - output_begin, buffer.bytes().size());
  std::ranges::copy(part, buffer.bytes().begin());
  return part.size();
}

std::optional<u64> Stream::end() const {
  return relay_.result() ? std::optional(relay_.result()->bytes_in) : std::nullopt;
}

}  // namespace kbzip::python

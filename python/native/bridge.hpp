// Python's objects as the library's. Work runs without the GIL, and whatever touches Python takes it back.
#pragma once

#include <pybind11/pybind11.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/bytes.hpp"
#include "kbzip/io.hpp"
#include "kbzip/options.hpp"
#include "python/native/gil.hpp"

namespace kbzip::python {

namespace py = pybind11;

/// The bytes of any contiguous buffer, in place. It is made and destroyed under the GIL.
class Buffer {
 public:
  explicit Buffer(const py::handle& object, int flags = PyBUF_SIMPLE) {
    if (PyObject_GetBuffer(object.ptr(), &buffer_, flags) != 0) throw py::error_already_set();
  }
  ~Buffer() { PyBuffer_Release(&buffer_); }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;

  [[nodiscard]] MutableView bytes() const { return {static_cast<u8*>(buffer_.buf), static_cast<size_t>(buffer_.len)}; }

 private:
  Py_buffer buffer_{};
};

/// Runs the handlers of any signals that have come, under the GIL. Returns false if one has raised an exception.
inline bool handle_signals() { return or_sleep(PyErr_CheckSignals) == 0; }

/// Carries a Python exception around the library, which stores what it catches and may throw that more than once.
/// The library sees only that it was cancelled.
class Detour {
 public:
  /// Under the GIL, once a call into Python has failed.
  [[noreturn]] void cancel() {
    raised_.emplace();
    throw Error(ErrorKind::kCancelled, "the work was interrupted");
  }

  /// Runs `work` without the GIL. If that is cancelled, it raises what Python had raised.
  template <class Work>
  auto run(Work work) {
    try {
      const WithoutGil no_gil;
      return work();
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::kCancelled || !raised_) throw;
      raised_->restore();
      raised_.reset();
      throw py::error_already_set();
    }
  }

 private:
  std::optional<py::error_already_set> raised_;
};

/// A value may be bytes, as a path is.
using Settings = std::vector<std::pair<std::string, std::string>>;

inline Options options_from(const Settings& settings) {
  Options options;
  for (const auto& [name, value] : settings) set_option(options, name, value);
  return options;
}

/// For calls that wait on the calling thread. Taking the GIL can take a while, so it is done only now and then.
inline Options interruptible(const Settings& settings, Detour& detour) {
  Options options = options_from(settings);
  using Clock = std::chrono::steady_clock;
  const auto next = std::make_shared<std::atomic<Clock::time_point>>(Clock::now());
  options.on_work = [next, &detour](const Progress& /*done*/) {
    constexpr std::chrono::milliseconds kBetweenChecks{50};
    if (Clock::now() < next->load()) return true;
    const WithGil gil;
    if (!handle_signals()) detour.cancel();
    *next = Clock::now() + kBetweenChecks;
    return true;
  };
  return options;
}

/// Calls `read_at(offset, count)`, which returns bytes.
class ObjectSource final : public Source {
 public:
  ObjectSource(py::object read_at, std::optional<u64> size, Detour& detour)
      : read_at_(std::move(read_at)), size_(size), detour_(detour) {}

  size_t read(MutableView buffer) override {
    // Python allocates all that it is asked for.
    buffer = slice(buffer, 0, 4 * kMiB);
    const WithGil gil;
    const py::tuple arguments = py::make_tuple(position_, buffer.size());
    const auto returned = py::reinterpret_steal<py::object>(
        or_sleep([&] { return PyObject_CallObject(read_at_.ptr(), arguments.ptr()); }));
    if (!returned) detour_.cancel();
    const Buffer result(returned);
    const View bytes = slice(result.bytes(), 0, buffer.size());
    std::ranges::copy(bytes, buffer.begin());
    position_ += bytes.size();
    return bytes.size();
  }

  [[nodiscard]] std::optional<u64> size() const override { return size_; }
  void seek(u64 offset) override { position_ = offset; }

 private:
  py::object read_at_;
  std::optional<u64> size_;
  Detour& detour_;
  u64 position_ = 0;
};

}  // namespace kbzip::python

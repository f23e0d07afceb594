// Giving up Python's global interpreter lock, and taking it back.
//
// Once the interpreter is ending, it stops any other thread that asks for the lock, by unwinding its stack. That would
// run destructors which touch Python without the lock, and abort at the first that may not throw. So every call that
// can ask for the lock goes through `or_sleep`, where such a thread sleeps until the process has exited.
#pragma once

#include <Python.h>
#include <cxxabi.h>
#include <unistd.h>

#include <utility>

#include "kbzip/error.hpp"

namespace kbzip::python {

/// `call` uses Python's C interface alone, and so has nothing to destroy.
template <class Call>
auto or_sleep(Call call) noexcept {
  try {
    return call();
  } catch (const abi::__forced_unwind&) {
    for (;;) pause();
  }
}

/// Set while this thread has given up the lock in a WithoutGil.
inline thread_local PyThreadState* resting_state = nullptr;

class WithoutGil {
 public:
  WithoutGil() { resting_state = PyEval_SaveThread(); }
  ~WithoutGil() {
    or_sleep([] { PyEval_RestoreThread(std::exchange(resting_state, nullptr)); });
  }
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
};

/// For a thread inside a WithoutGil, or for one of the library's own.
class WithGil {
 public:
  WithGil() : is_pythons_thread_(resting_state != nullptr) {
    if (is_pythons_thread_) {
      or_sleep([] { PyEval_RestoreThread(std::exchange(resting_state, nullptr)); });
      return;
    }
    if (Py_IsInitialized() == 0) throw Error(ErrorKind::kCancelled, "Python is ending");
    state_ = or_sleep(PyGILState_Ensure);
  }

  ~WithGil() {
    if (is_pythons_thread_) {
      resting_state = PyEval_SaveThread();
    } else {
      or_sleep([this] { PyGILState_Release(state_); });
    }
  }
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;

 private:
  bool is_pythons_thread_;
  PyGILState_STATE state_ = PyGILState_UNLOCKED;
};

}  // namespace kbzip::python

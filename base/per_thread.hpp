#pragma once

#include <memory>

namespace kbzip {

/// Lends the thread's own T, which keeps its buffers from one use to the next.
///
/// A plain thread_local is destroyed before the handlers of atexit and static destructors run, and programs close their
/// logs in those. There this lends a new T for each use. Nothing lies in the thread's own storage but a pointer, since
/// that storage comes out of every thread's stack.
template <class T>
class PerThread {
 public:
  PerThread() {
    if (kept == nullptr && !is_ending) {
      static thread_local const Keeper keeper;
      kept = new T();
    }
    if (kept == nullptr) own_ = std::make_unique<T>();
  }

  T& operator*() const { return own_ ? *own_ : *kept; }
  T* operator->() const { return &**this; }

 private:
  struct Keeper {
    Keeper() = default;
    Keeper(const Keeper&) = delete;
    Keeper& operator=(const Keeper&) = delete;
    ~Keeper() {
      delete kept;
      kept = nullptr;
      is_ending = true;
    }
  };

  static inline thread_local T* kept = nullptr;
  static inline thread_local bool is_ending = false;
  std::unique_ptr<T> own_;
};

}  // namespace kbzip

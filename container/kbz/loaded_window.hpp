#pragma once

#include <atomic>
#include <memory>

#include "container/kbz/far_filler.hpp"

namespace kbzip {

/// A window on its way from the reader through a worker.
class LoadedWindow {
 public:
  /// Reads the payload, which comes next. If that is cut short, `decode` says so once it has done what it can.
  LoadedWindow(Input& in, StoredWindow stored);

  /// `far` is null if the archive has no far repeats.
  void decode(Interval wanted, Engine engine, Executor& executor, FarFiller* far);

  /// The start of the window, as far as it is decoded and checked. May be asked while `decode` runs.
  [[nodiscard]] View ready() const { return {bytes_->data(), ready_->load()}; }

  StoredWindow window;

 private:
  Bytes payload_;
  std::shared_ptr<Bytes> bytes_;
  std::unique_ptr<std::atomic<size_t>> ready_ = std::make_unique<std::atomic<size_t>>(0);
};

}  // namespace kbzip

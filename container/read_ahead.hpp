#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <memory>

#include "base/input.hpp"

namespace kbzip {

/// The buffers that a reader has taken and the writer has not passed. When an archive ends and one of another format
/// begins, they go back to the input, which may be a pipe.
class ReadAhead {
 public:
  /// For the reader. Buffers may overlap, and the latest ends at the input's position.
  void remember(u64 start, std::shared_ptr<const Bytes> bytes) { buffers_.push_back({start, std::move(bytes)}); }
  /// For the reader.
  void forget_passed() {
    while (buffers_.size() > 1 && buffers_[1].start <= passed_) buffers_.pop_front();
  }
  /// For the writer: nothing before `position` will be wanted again.
  void pass(u64 position) { passed_ = position; }
  [[nodiscard]] u64 passed() const { return passed_; }

  /// Once the run has ended, moves `in` back to the position that was passed last.
  void give_back(Input& in) {
    for (; in.position() > passed_; buffers_.pop_back()) {
      const auto& [start, bytes] = buffers_.back();
      const u64 from = std::max(start, passed_.load());
      in.unread(View(*bytes).subspan(from - start, in.position() - from));
    }
  }

 private:
  struct Buffer {
    u64 start;
    std::shared_ptr<const Bytes> bytes;
  };

  std::deque<Buffer> buffers_;
  std::atomic<u64> passed_ = 0;
};

}  // namespace kbzip

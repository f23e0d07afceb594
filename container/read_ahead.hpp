#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <memory>

#include "base/input.hpp"

namespace kbzip {

/// The pieces that a reader has taken and the writer has not passed. When an archive ends and one of another format
/// begins, they go back to the input, which may be a pipe.
class ReadAhead {
 public:
  /// For the reader. Pieces may overlap, and the latest ends at the input's position.
  void remember(u64 start, std::shared_ptr<const Bytes> bytes) { pieces_.push_back({start, std::move(bytes)}); }
  /// For the reader.
  void forget_passed() {
    while (pieces_.size() > 1 && pieces_[1].start <= passed_) pieces_.pop_front();
  }
  /// For the writer: nothing before `position` will be wanted again.
  void pass(u64 position) { passed_ = position; }
  [[nodiscard]] u64 passed() const { return passed_; }

  /// Once the run has ended, moves `in` back to the position that was passed last.
  void give_back(Input& in) {
    for (; in.position() > passed_; pieces_.pop_back()) {
      const auto& [start, bytes] = pieces_.back();
      const u64 from = std::max(start, passed_.load());
      in.unread(View(*bytes).subspan(from - start, in.position() - from));
    }
  }

 private:
  struct Piece {
    u64 start;
    std::shared_ptr<const Bytes> bytes;
  };

  std::deque<Piece> pieces_;
  std::atomic<u64> passed_ = 0;
};

}  // namespace kbzip

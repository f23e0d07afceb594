// Codes the index of a local variable by how recently its function used it.
//
// Two functions that do the same seldom number their variables alike, but they do come back to them in the same order.
// Unoptimised code also takes a new variable for nearly every value, each one above the last.
#pragma once

#include <algorithm>
#include <array>

#include "model/split/residuals/byte_code.hpp"

namespace kbzip::wasm {

class RecentLocals {
 public:
  /// A new variable that does not follow the last new one also puts the difference in `steps`.
  u8 encode(u32 index, Bytes& steps) {
    const size_t rank = std::find(recent_.begin(), recent_.begin() + count_, index) - recent_.begin();
    if (rank < count_) {
      move_to_front(index, rank);
      return kFirstRank + rank;
    }
    const u32 step = index - next_;
    if (step != 0) put_residual(steps, zigzag(step));
    add(index);
    return step == 0 ? kNext : kStepped;
  }

  u32 decode(u64 code, ByteReader& steps) {
    if (code >= kFirstRank) {
      const size_t rank = code - kFirstRank;
      require(rank < count_, "code refers to a variable that it has not used");
      move_to_front(recent_[rank], rank);
    } else {
      add(next_ + (code == kNext ? 0 : unzigzag<u32>(read_residual(steps))));
    }
    return recent_[0];
  }

 private:
  enum Code : u8 { kNext, kStepped, kFirstRank };
  // Half as many cost 0.4% in size, and twice as many gain nothing.
  static constexpr size_t kRemembered = 64;

  void move_to_front(u32 index, size_t rank) {
    std::copy_backward(recent_.begin(), recent_.begin() + rank, recent_.begin() + rank + 1);
    recent_[0] = index;
  }

  void add(u32 index) {
    count_ = std::min(count_ + 1, kRemembered);
    move_to_front(index, count_ - 1);
    next_ = index + 1;
  }

  std::array<u32, kRemembered> recent_{};
  size_t count_ = 0;
  u32 next_ = 0;
};

}  // namespace kbzip::wasm

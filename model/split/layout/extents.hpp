#pragma once

#include <vector>

#include <span>
#include "model/split/layout/member_headers.hpp"
#include "model/split/repeats/repeat_list.hpp"

namespace kbzip {

struct Interval {
  size_t begin;
  size_t end;

  [[nodiscard]] size_t size() const { return end - begin; }
};

/// What repeats and member headers cover, and so belongs to no megablock. In order, and apart.
using Holes = std::vector<Interval>;

/// Reports damage if any two overlap.
Holes holes_of(const Repeats& repeats, const MemberHeaders& member_headers);

/// The next `length` bytes of the window belong to this megablock, less any holes.
struct Segment {
  u32 megablock;
  u32 length;
};

inline constexpr size_t kMaxMegablocks = 65536;

void write_segments(Bytes& out, std::span<const Segment> segments);

/// Reads as many as cover `size` bytes.
std::vector<Segment> read_segments(ByteReader& in, size_t size, size_t megablocks);

/// Intervals of a window that read as one sequence, so that a megablock is never copied whole.
class Extents {
 public:
  Extents() = default;
  explicit Extents(size_t size) { add(0, size); }

  void add(size_t offset, size_t length);
  /// Adds the bytes from `begin` to `end` that lie in no hole.
  void add_around(size_t begin, size_t end, const Holes& holes);

  [[nodiscard]] size_t size() const { return size_; }

  /// Calls `visit(offset in the window, bytes visited before, length)` for `length` bytes of the sequence from `from`.
  template <class Visit>
  void visit(size_t from, size_t length, Visit&& visit) const {
    auto extent = std::partition_point(extents_.begin(), extents_.end(),
                                       [=](const Extent& e) { return e.start + e.length <= from; });
    for (size_t done = 0; done < length; ++extent) {
      const size_t skipped = from + done - extent->start;
      const size_t count = std::min(extent->length - skipped, length - done);
      visit(extent->offset + skipped, done, count);
      done += count;
    }
  }

  /// Part of the sequence: in place if it is one interval, and otherwise copied to `scratch`.
  View gather(View window, size_t from, size_t length, Bytes& scratch) const;

  /// How many bytes of the sequence lie before `offset` of the window.
  [[nodiscard]] size_t count_before(size_t offset) const;

  /// Where byte `index` of the sequence lies in the window.
  [[nodiscard]] size_t offset_of(size_t index) const;

 private:
  struct Extent {
    u32 offset;  // In the window.
    u32 start;   // In the sequence.
    u32 length;
  };
  std::vector<Extent> extents_;
  size_t size_ = 0;
};

std::vector<Extents> extents_of_megablocks(std::span<const Segment> segments, size_t megablocks, const Holes& holes);

}  // namespace kbzip

// Finds coarsely which stretches of the history resemble a window.
#pragma once

#include "container/kbz/anchor_index.hpp"
#include "model/split/repeats/far_matcher.hpp"

namespace kbzip {

struct Leads {
  std::vector<Lead> leads;
  unsigned depth = 0;  ///< One more than that of the deepest window that they lead to.
};

/// It is given the bases and then the windows, all in order, so that its answers depend on nothing else.
class LeadFinder {
 public:
  /// The next bytes of a base.
  void add_base_bytes(View bytes);
  void end_base();

  enum class Next { kMoreWindows, kNone };
  /// The leads for the next window, which then becomes history itself.
  Leads find_and_add(View window, Next next);

 private:
  /// A base, or one of the archive's own windows.
  struct Part {
    ByteRange range;
    bool is_base;
    unsigned depth;
  };

  struct Hit {
    u32 position;
    i64 shift;
    size_t part;
  };

  [[nodiscard]] std::vector<Hit> look_up(std::span<const SparseAnchor> anchors) const;
  [[nodiscard]] std::vector<Hit> worth_following(std::vector<Hit> hits, size_t window_size) const;
  [[nodiscard]] Lead lead_for(std::span<const Hit> hits, size_t i, size_t window_size) const;
  std::optional<Lead> lead_along_base(std::span<const Hit> hits, size_t window_size);

  AnchorIndex index_;
  std::vector<Part> parts_;
  u64 size_ = 0;
  std::optional<Hit> along_base_;  // For the next window, as if it went on where the one before has left off.
};

}  // namespace kbzip

// How a split finds its own content in a window. Detectors run before repeats are removed, and may be wrong:
// that costs size, never data.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>
#include "base/executor.hpp"
#include "model/split/environment.hpp"
#include "model/split/layout/extents.hpp"
#include "model/split/parts.hpp"

namespace kbzip {

/// What a few KiB look like.
struct Guess {
  Kind kind = Kind::kProse;
  size_t unit = 1;   ///< The record width of an array.
  u32 likeness = 0;  ///< Equal for text of the same build, such as rows of one table. 0 if it is not known.
};

/// What a megablock takes while its split is made and checked.
struct SplitMemory {
  size_t held = 0;     ///< Its bytes, with its containers opened.
  size_t working = 0;  ///< What its model needs beside those and its streams.
};

/// No detector makes a megablock whose model needs more than so many times the longest one, unless that is one file.
inline constexpr size_t kMostWorkingMemory = 6;

/// A megablock that a detector has settled on. It needs no trial, and its regions cannot be cut.
struct Binding {
  /// The detector's own split, set up for the bytes as `extents` gathers them.
  std::function<Transform(const Extents& extents)> transform_for;
  SplitMemory memory = {};
  size_t saved_share = 32;      ///< It can be trusted to save one part in so many.
  bool may_have_holes = false;  ///< Whether long repeats may be taken out of its regions.
};

struct Region {
  size_t begin = 0;
  size_t end = 0;
  StreamType type = {};
  size_t unit = 1;   ///< The region may be cut, and sampled, at multiples of this from its beginning.
  u32 likeness = 0;  ///< Small regions that agree in this are gathered for a trial.
  std::shared_ptr<const Binding> binding = nullptr;  ///< If set, all regions that share it are one megablock.

  [[nodiscard]] size_t size() const { return end - begin; }
};

/// What an archive's detector finds: the files in it, and its own bytes between them.
struct Contents {
  std::vector<Interval> members;
  MemberHeaders member_headers;
};

/// A file of which repeats cover most, and at least this much, is left to them.
inline constexpr size_t kShortestCopy = 256;

/// What a detector may still spend on its search, in about the bytes that it looks at. Failed tries pay too.
class Work {
 public:
  /// Throwing takes as long as reading this much.
  static constexpr u64 kPerFailure = kKiB;

  explicit Work(u64 allowance) : left_(allowance) {}

  /// Returns false once all is spent.
  bool spend(u64 amount) {
    left_ -= std::min(left_, amount);
    return left_ != 0;
  }

 private:
  u64 left_;
};

/// No real window comes near this, so it ends only searches whose time would grow faster than the window.
inline u64 search_work_for(size_t window_size) { return 16 * u64{window_size} + 4 * kMiB; }

struct Scan {
  View window;
  std::span<const u32> hits;          ///< Where one of the detector's signatures starts, in order.
  std::span<const Interval> members;  ///< In order. Without an archive, the window is the only one.
  const Repeats& repeats;
  Executor& executor;
  size_t longest;     ///< The most that one region may hold, or expand to.
  size_t expandable;  ///< The most that all regions together may expand to.
  bool forced;
  u64 work_allowance = UINT64_MAX;  ///< What opening containers may cost, in about the bytes that it goes through.
  std::atomic<u64>* closed_streams = nullptr;  ///< Null, or counts those that stay closed for want of that.
  Environment environment = {};
  u64 search_work = search_work_for(window.size());
  size_t longest_opened = longest;  ///< The most that a region of one long stream may expand to.
  View carried = {};                ///< What the detector's `follow` made of the window before.

  /// Tries to read a file from the start that it is given, and returns where that ends. If it fails, it reports damage
  /// or returns 0.
  using Attempt = std::function<size_t(size_t start, Work& work)>;
  /// Makes an attempt at each of the `starts` that lies in no file found so far, as long as the work lasts.
  void try_each(std::span<const u32> starts, const Attempt& attempt) const;

  /// Whether repeats cover most of it, as in a second copy of a file. They then cost far less than any model.
  [[nodiscard]] bool is_a_copy(Interval span) const;
  /// Whether long repeats cover nearly all of it. Files that only share phrases gain more from their own model.
  [[nodiscard]] bool is_a_copy_of_one(Interval span) const;
  /// Whether repeats cover most of it, from sources that are too far back to share a megablock with it.
  [[nodiscard]] bool is_a_distant_copy(Interval span) const;

  /// Whether nearly all of it lies in earlier windows or in a base.
  [[nodiscard]] bool is_a_far_copy(Interval span) const;

  /// The window from `at` to the end of the member there.
  [[nodiscard]] View rest_of_member(size_t at) const {
    const auto member = std::partition_point(members.begin(), members.end(), [=](Interval m) { return m.end <= at; });
    return member == members.end() ? window.subspan(at) : window.subspan(at, member->end - at);
  }
};

/// Every part is optional.
struct Detector {
  std::vector<std::string_view> signatures = {};  ///< Of two bytes or more.
  Contents (*open)(const Scan& scan) = nullptr;
  /// Byte-exact regions, in any order.
  std::vector<Region> (*find)(const Scan& scan) = nullptr;
  /// Recognises content without its header. `sniffs_for` is the kind that it may answer with.
  std::optional<Guess> (*sniff)(View zone) = nullptr;
  Kind sniffs_for = Kind::kProse;
  bool expands = false;  ///< Whether it finds only containers, whose content is more work than they are.
  /// Null, or how many bytes at the end of `tail` start a file that would lose its gain if a window ended there.
  /// Nothing if it ends in no such file, and 0 if the start is further back.
  std::optional<size_t> (*unfinished)(View tail) = nullptr;
  /// Null, or what the next window must know of a file that this one's end cuts. It gets that of the window before, and
  /// so runs on one thread. Empty if there is no such file.
  Bytes (*follow)(View window, View carried) = nullptr;
};

}  // namespace kbzip

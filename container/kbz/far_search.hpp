// An encoder's side of far repeats.
#pragma once

#include "container/kbz/history.hpp"
#include "container/kbz/lead_finder.hpp"
#include "pipeline/session.hpp"

namespace kbzip {

/// Finds a window's far repeats, in the archive so far and in its bases.
///
/// It never reads the input again, which may have changed. The history is what was written, decoded where it is needed.
class FarSearch {
 public:
  static bool is_wanted(const Options& options) { return options.dedup || !options.bases.empty(); }
  /// What it holds between windows.
  static u64 memory_for(const Options& options) { return AnchorIndex::kMemory + History::memory_for(options); }

  /// Reads and checks all of each base.
  explicit FarSearch(Session& session);
  ~FarSearch();

  [[nodiscard]] bool has_bases() const { return !bases_.empty(); }

  /// For the reader, with each window in turn.
  Leads begin_window(const std::shared_ptr<const Bytes>& window, u64 offset, LeadFinder::Next next);

  /// For any worker. `ranges` are in the history of the window at `offset`.
  void read(u64 offset, const Copies& copies, MutableView out, Executor& executor);
  RepeatMap find(View window, u64 offset, const Leads& leads, Executor& executor);
  /// What the plan of a window with these repeats must say.
  [[nodiscard]] PlanHistory describe(const RepeatMap& repeats, const Leads& leads) const;

  /// For the writer: all bytes of the archive, and then each window once it is written.
  void note_written(View bytes);
  void end_window(const StoredWindow& window, View bytes);

 private:
  class WrittenArchive;

  u64 read_base(Base& base);

  History history_;
  LeadFinder finder_;
  std::vector<BaseReference> bases_;
  std::unique_ptr<WrittenArchive> written_;
  SharedSource source_;
  KbzSeeker seeker_;
  std::deque<ByteRange> still_lent_;  // The latest windows that were written.
};

}  // namespace kbzip

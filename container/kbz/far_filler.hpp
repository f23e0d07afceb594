// A decoder's side of far repeats.
#pragma once

#include <map>

#include "container/kbz/history.hpp"
#include "container/kbz/window_restorer.hpp"

namespace kbzip {

/// Fills in the far repeats of the windows that are read from an input, by going back in it.
class FarFiller {
 public:
  /// With `places`, it knows all windows from the start. Otherwise it is told of each.
  FarFiller(Input& in, const Options& options, std::vector<WindowPlace> places = {});

  /// For a run that decodes all windows: lets `keep` save those that later ones will copy from.
  void look_ahead();

  /// For the reader. It throws if a base is missing.
  void begin_window(const StoredWindow& window);

  /// For any worker.
  [[nodiscard]] FarSource source_for(const StoredWindow& window, Executor& executor);
  /// Takes each window once it is whole.
  void keep(const StoredWindow& window, std::shared_ptr<const Bytes> bytes);

 private:
  /// What has been read of the input.
  class ReadSoFar final : public Source {
   public:
    explicit ReadSoFar(Input& in) : in_(in) {}
    size_t read(MutableView buffer) override;
    [[nodiscard]] std::optional<u64> size() const override { return in_.source().size().value_or(in_.position()); }
    void seek(u64 offset) override { position_ = offset; }

   private:
    Input& in_;
    u64 position_ = 0;
  };

  [[nodiscard]] bool may_be_needed(u64 source) const;
  void make_room();

  bool is_told_of_windows_;
  bool can_seek_;
  ReadSoFar read_so_far_;
  SharedSource source_{read_so_far_};
  History history_;
  KbzSeeker seeker_;
  bool keeps_windows_ = false;
  std::atomic<bool> has_met_far_repeats_ = false;

  // Windows go by their offsets in the original here.
  std::optional<std::map<u64, u64>> last_users_;  // Of each source, if the index tells.
  std::atomic<u64> done_up_to_ = 0;
  std::mutex mutex_;  // For the rest.
  std::map<u64, std::shared_ptr<const Bytes>> in_memory_;
  std::map<u64, u64> done_early_;  // With their ends.
};

}  // namespace kbzip

// Reads of a .kbz at any offset, through its far repeats and into its bases.
#pragma once

#include "container/kbz/open_window.hpp"

namespace kbzip {

class History;

/// Copies from a window's history, as a list for each base, and a last one with offsets in its own file's original.
std::vector<Copies> part_by_source(const StoredWindow& window, const Copies& copies);

class KbzSeeker final : public Seeker {
 public:
  /// For a base, `name` is its path. It is empty for the archive that was asked for.
  KbzSeeker(SharedSource& source, std::vector<WindowPlace> places, History& history, std::string name = {});

  [[nodiscard]] u64 size() const override;
  Lookup locate(ByteRange range, u8* out) override;

  /// Each copy is from an offset of the original.
  void locate_all(Copies copies, u8* out, Lookup& lookup);
  /// Fills in copies from the history of a window, which need not be known yet.
  void read_history(const StoredWindow& window, const Copies& copies, MutableView out, Executor& executor);

  /// Throws unless all bases are there that the first windows of its archives name. Returns those.
  std::vector<BaseReference> open_bases();

  /// For an archive that is still being read or written. Until a window has a position, its bytes must be lent.
  void add_window(const WindowPlace& place);
  void set_position(u64 original_offset, u64 archive_position);
  /// Lets reads use a known window's bytes as they are, until they are taken back.
  void lend(u64 original_offset, std::shared_ptr<const Bytes> bytes);
  void take_back(u64 original_offset);
  /// Keeps a known window's bytes from `start` on, which is a multiple of kPartSize, for later reads.
  void shelve(u64 original_offset, size_t start, View bytes);
  static constexpr size_t kPartSize = 4 * kMiB;
  /// The window that has this byte.
  [[nodiscard]] WindowPlace place_at(u64 offset) const;

 private:
  struct Pending;

  [[nodiscard]] size_t number_at(u64 offset) const;
  [[nodiscard]] size_t key_of(size_t number) const;
  std::shared_ptr<const OpenWindow> open(size_t number);
  void route(const StoredWindow& window, const Copies& copies, Pending& pending, u8* out);
  void cut_into_windows(Lookup::Copy copy, unsigned deepest, Pending& pending, u8* out);
  void resolve(Pending& pending, u8* out, Lookup& lookup);
  void take_shelved(size_t number, Copies& parts, Lookup& lookup);
  Bytes decode_part(size_t number, Interval part, Executor& executor);

  SharedSource& source_;
  History& history_;
  std::string name_;
  size_t id_;
  mutable std::mutex mutex_;  // For these two.
  std::vector<WindowPlace> places_;
  std::map<size_t, std::shared_ptr<const Bytes>> lent_;
};

}  // namespace kbzip

#pragma once

#include <set>

#include "container/kbz/history.hpp"
#include "container/kbz/window_restorer.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip {

/// The history of a damaged archive: what has been recovered of it so far, and what can be read of its bases.
class SalvagedHistory {
 public:
  /// `recovery` tells what is lost so far, and hears of bases that fail.
  SalvagedHistory(const Options& options, Recovery& recovery) : history_(options), recovery_(recovery) {}

  /// First for all windows, so that it knows which to keep.
  void expect(const StoredWindow& window);

  /// Then these two for each in turn. A copy of lost bytes is marked in `lost`.
  void fill(const StoredWindow& window, const Copies& copies, MutableView bytes, MutableView lost);
  void keep(const StoredWindow& window, View bytes);

 private:
  void fill_from_base(const BaseReference& reference, const Copies& copies, MutableView bytes, MutableView lost);
  void fill_from_output(Lookup::Copy copy, MutableView bytes, MutableView lost);

  History history_;
  Recovery& recovery_;
  std::set<u64> sources_;
  std::set<u64> failed_bases_;
  ScratchFile file_;
  u64 file_size_ = 0;
  std::map<u64, ByteRange> kept_;  // Where each window is in that file, by where it ends in the original.
};

}  // namespace kbzip

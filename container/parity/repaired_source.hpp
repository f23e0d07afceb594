#pragma once

#include <map>

#include "container/parity/group_search.hpp"
#include "pipeline/budget.hpp"

namespace kbzip::parity {

/// A file as it would be with all that its parity can mend. It reads the whole file first, and keeps what it has
/// mended.
class RepairedSource final : public Source {
 public:
  /// `damaged` has a size.
  RepairedSource(Source& damaged, const Budget& budget);

  size_t read(MutableView buffer) override;
  [[nodiscard]] std::optional<u64> size() const override { return size_; }
  void seek(u64 offset) override { position_ = offset; }

  [[nodiscard]] bool has_parity() const { return has_parity_; }
  [[nodiscard]] u64 repaired_size() const { return repaired_size_; }
  /// Of the sectors that are known to stay lost.
  [[nodiscard]] u64 missing_size() const { return missing_size_; }

  /// Of the bytes that were cut out of the file, which moves all that follows away from its parity.
  [[nodiscard]] u64 dropped_size() const { return dropped_size_; }

 private:
  void put_right(u64 position, View bytes, const Budget& budget);

  Source& damaged_;
  u64 damaged_size_;
  u64 size_;
  u64 position_ = 0;
  std::map<u64, Bytes> patches_;  // By their positions.
  bool has_parity_ = false;
  u64 repaired_size_ = 0;
  u64 missing_size_ = 0;
  u64 dropped_size_ = 0;
  u64 memory_ = 0;
};

}  // namespace kbzip::parity

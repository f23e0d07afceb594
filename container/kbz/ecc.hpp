// An error-correcting code for a stored window, so that a flipped bit or a short burst costs nothing.
//
// Without it, one bit in a plan or in the tar headers loses the window, and one in a block loses every copy that a
// repeat makes of it. The window's frame and payload are cut into sectors, which go to a few stripes in turn. A stripe
// keeps the XOR of its sectors, which rebuilds any one of them. It also keeps two sums of their hashes, one plain and
// one weighted by position, whose errors tell which sector that is. So the cost does not grow with the window.
#pragma once

#include <array>
#include <vector>

#include "base/input.hpp"
#include "container/kbz/frame.hpp"

namespace kbzip {

inline constexpr size_t kSectorSize = 64;
using Sector = std::array<u8, kSectorSize>;

struct Stripe {
  Sector parity{};
  u64 hash_sum = 0;
  u64 weighted_sum = 0;
};

/// Sums up bytes that come in pieces of any size.
class StripeSums {
 public:
  explicit StripeSums(size_t count) : stripes_(count) {}

  void add(View bytes);
  /// Fills the last sector with zeros.
  std::vector<Stripe> finish();

 private:
  void add_sector(const u8* sector);

  std::vector<Stripe> stripes_;
  size_t next_stripe_ = 0;
  u64 weight_ = 1;
  Bytes partial_;
};

struct Ecc {
  u64 covered_size = 0;  ///< The window's frame and payload.
  u64 mirror_size = 0;   ///< What lies between those and the ECC frame.
  std::vector<Stripe> stripes;
};

/// Enough to correct any 4 KiB in a row, which is what a disk loses at once.
inline constexpr size_t kMostUsefulStripes = 4 * kKiB / kSectorSize + 1;
/// A damaged bit lies in one sector, but a damaged word may lie in two.
inline constexpr size_t kFewestStripes = 2;
inline constexpr size_t kStoredStripeSize = kSectorSize + 2 * sizeof(u64);
inline constexpr size_t kLongestEccBody = 64 * kKiB;

Bytes write_ecc(const Ecc& ecc);
Ecc read_ecc(View body);

/// The right bytes for a place in an archive.
struct Correction {
  u64 position;
  Sector bytes;
  size_t size;
};

using Corrections = std::vector<Correction>;

/// Reads the bytes that `ecc` covers from `start` on, and rebuilds each sector that is the only damaged one of its
/// stripe.
Corrections find_corrections(Input& in, u64 start, const Ecc& ecc);

/// A source as it would be with corrections made.
class CorrectedSource final : public Source {
 public:
  CorrectedSource(Source& damaged, const Corrections& corrections) : damaged_(damaged), corrections_(corrections) {}

  size_t read(MutableView buffer) override;
  [[nodiscard]] std::optional<u64> size() const override { return damaged_.size(); }
  void seek(u64 offset) override;

 private:
  Source& damaged_;
  const Corrections& corrections_;
  u64 position_ = 0;
};

}  // namespace kbzip

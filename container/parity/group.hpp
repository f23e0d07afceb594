// A group is a stretch of an archive with parity of its own. That parity is a run of small frames, each with one sector
// and all that is needed to find the rest. So any one of them leads to the group, and damage costs only those it hits.
//
// Checksums tell which sectors are lost. They are sectors of the run too, under a second and stronger code.
// docs/format/parity.md specifies all this.
#pragma once

#include <optional>

#include "base/checksum.hpp"
#include "container/kbz/frame.hpp"
#include "container/parity/erasure_code.hpp"
#include "kbzip/info.hpp"

namespace kbzip::parity {

inline constexpr unsigned kMostPercent = 100;
inline constexpr size_t kChecksumSize = 3;
inline constexpr size_t kLongestFrame = 2 * kKiB;

struct Group {
  unsigned percent = 0;
  std::vector<ByteRange> extents;  ///< In the archive.
  u64 position = 0;                ///< Of its run.
  /// The last group also covers the end frame, which follows its run. That frame's size depends on the run's, so the
  /// group leaves it some room, and fills the rest of that with zeros.
  u64 tail_room = 0;
  u32 tail_size = 0;
  u64 hash = 0;  ///< Of the `covered_size()` bytes.

  bool operator==(const Group&) const = default;

  [[nodiscard]] u64 covered_size() const;
};

/// The sizes and places that follow from a group's description.
class Geometry {
 public:
  explicit Geometry(const Group& group);

  size_t sector_size;
  ErasureCode data_code;
  ErasureCode checksum_code;
  size_t frame_size;

  [[nodiscard]] size_t padded_size() const { return data_code.data_sectors() * sector_size; }
  [[nodiscard]] size_t checksum_frames() const { return checksum_code.data_sectors() + checksum_code.parity_sectors(); }
  [[nodiscard]] size_t frames() const { return data_code.parity_sectors() + checksum_frames(); }
  [[nodiscard]] u64 run_size() const { return u64{frames()} * frame_size; }

  struct Slot {
    bool has_checksums;
    size_t sector;  ///< Among the checksums and their parity, or among the data's parity.
  };
  /// The checksums are spread evenly over the run.
  [[nodiscard]] Slot slot(size_t frame) const;
};

inline u32 checksum_of(View sector) { return hash32(sector) % (1U << 8 * kChecksumSize); }

Bytes write_parity_frame(const Group& group, u32 number, View sector);

struct ParityFrame {
  Group group;
  u32 number;
  View sector;
};
/// Nothing unless `bytes` start with a sound one.
std::optional<ParityFrame> read_parity_frame(View bytes);

/// `data` is the covered bytes, padded to whole sectors. Their hash must be the group's.
Bytes encode_run(const Group& group, View data, Executor& executor);

}  // namespace kbzip::parity

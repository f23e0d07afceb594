// The last column of a bzip2 block, on its way to becoming the table that the inverse BWT walks.
//
// A row leads to the row of the rotation one byte earlier. Within a run of equal bytes, neighbouring rows lead to
// neighbouring rows. So the decoder notes one word and one flag for a run of any length, with no branch and no wide
// store, and a vector pass then spreads the words over the rows.
#pragma once

#include <array>
#include <span>

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

/// Keeps its buffers from block to block.
class LastColumn {
 public:
  /// What a row's word holds: its byte, and above that a row or a count.
  static constexpr unsigned kByteBits = 8;
  /// The most rows. A power of two.
  static constexpr size_t kCapacity = kMiB;

  /// Small, so that it stays in registers.
  struct Writer {
    u32* run;
    u8* starts;
    u32* tallies;
    u64 filled;  // Rows, above a byte's bits.

    /// Adds a run of `byte`. `length` is given above a byte's bits, and only the first may be 0.
    /// It stays inside the buffers whatever the length, so the caller may check `size` later.
    void add(u8 byte, u32 length) {
      const u32 tally = tallies[byte];
      tallies[byte] = tally + length;
      *++run = tally - static_cast<u32>(filled);
      starts[size() % kCapacity] = 1;
      filled += length;
    }
    [[nodiscard]] u64 size() const { return filled >> kByteBits; }
  };

  /// Begins a column. Neither its runs nor its final rows may be more than `most`.
  Writer begin(size_t most);

  /// Ends it. Returns for each row its byte, and above that the row that it leads to.
  template <Tier kTier>
  std::span<u32> link(const Writer& writer);

  /// Room that is free between `link` and `begin`. Its size must cover all that is written to it.
  Bytes& scratch() { return starts_; }

 private:
  // What a walk of the largest block needs.
  static constexpr size_t kScratchSize = 1088 * kKiB;
  // The rows take the place of the runs, from the back and this far ahead of them.
  static constexpr size_t kLead = 16;

  Array<u32> words_;
  Bytes starts_;                    // 1 where a run starts. Zero from its size up to the capacity.
  std::array<u32, 256> tallies_{};  // For each byte: itself, and above that how often it has occurred.
};

}  // namespace kbzip

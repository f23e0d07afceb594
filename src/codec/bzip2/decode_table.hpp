#pragma once

#include "codec/bzip2/huffman.hpp"

namespace kbzip::bzip2 {

/// What a code means, laid out so that the decoder needs no branch between run digits and ranks.
struct Decoded {
  u8 length;    ///< Of the code. In the look-up table, 0 means that `DecodeTable::search` must decide.
  u8 rank;      ///< 0 for a run digit.
  u8 weight;    ///< 1 or 2 for a run digit, 1 for a rank, and 0 for the end of the block.
  u8 run_mask;  ///< All ones for a run digit.
};

/// Incomplete and oversubscribed codes behave as in libbz2: only a code without a symbol is an error.
class DecodeTable {
 public:
  /// Five codes of this length fit one read of the input, and six tables fit the first-level cache.
  static constexpr unsigned kLookupBits = 10;

  void build(const CodeLengths& lengths, unsigned alphabet);

  /// `bits` has the next bits at its top.
  [[nodiscard]] const Decoded& look_up(u64 bits) const { return lookup_[bits >> (64 - kLookupBits)]; }
  [[nodiscard]] Decoded search(u64 bits) const;

  /// The share of code space that the ranks from `rank` up take, which is near how often they occur.
  [[nodiscard]] double share_from(unsigned rank) const;

 private:
  std::array<Decoded, size_t{1} << kLookupBits> lookup_;
  std::array<Decoded, kMaxAlphabet> by_code_;
  std::array<u32, kMaxCodeLength + 1> code_end_;  // Past the last code of each length.
  std::array<u32, kMaxCodeLength + 1> index_end_;
};

}  // namespace kbzip::bzip2

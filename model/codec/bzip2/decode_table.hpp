#pragma once

#include "model/codec/bzip2/huffman.hpp"

namespace kbzip::bzip2 {

/// What a code means: a run's digit as 0 or 1, a rank with kRankFlag, or kEndOfBlock.
using Meaning = u16;
inline constexpr Meaning kRankFlag = 0x8000;
inline constexpr Meaning kEndOfBlock = 0xFFFF;

struct Code {
  Meaning meaning;
  u8 length;
};

/// Decodes several short codes in one look-up.
/// Incomplete and oversubscribed codes behave as in libbz2: only a code without a symbol is an error.
class DecodeTable {
 public:
  /// Five look-ups of this length fit one read of the input, and the steps of six tables fit the first-level cache.
  static constexpr unsigned kLookupBits = 10;
  static constexpr unsigned kCodesAtOnce = 4;

  struct Step {
    u8 length = 0;  ///< Of all its codes. 0 means that `search` must decide.
    u8 count = 0;
    u16 tails = 0;  ///< Four bits each: the length of its last 0, 1, 2 and 3 codes.

    [[nodiscard]] unsigned length_of_last(size_t codes) const { return tails >> (4 * codes) & 15U; }
  };
  using Meanings = std::array<Meaning, kCodesAtOnce>;

  void build(const CodeLengths& lengths, unsigned alphabet);

  /// `bits` has the next bits at its top.
  static size_t index_of(u64 bits) { return bits >> (64 - kLookupBits); }
  [[nodiscard]] const Step& step(size_t index) const { return steps_[index]; }
  [[nodiscard]] const Meanings& meanings(size_t index) const { return meanings_[index]; }
  /// Decodes one code of any length.
  [[nodiscard]] Code search(u64 bits) const;

 private:
  void fill(size_t begin, Step step, Meanings meanings);

  // The next look-up waits only for a step, so the larger meanings lie apart.
  std::array<Step, size_t{1} << kLookupBits> steps_;
  std::array<Meanings, size_t{1} << kLookupBits> meanings_;
  std::array<Code, kMaxAlphabet> by_code_;
  std::array<u32, kMaxCodeLength + 1> code_end_;  // Past the last code of each length.
  std::array<u32, kMaxCodeLength + 1> index_end_;
};

}  // namespace kbzip::bzip2

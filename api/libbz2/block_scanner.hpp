// Finds where a block ends, in input that comes in pieces of any size.
//
// Our decoder takes a block whole. But libbz2's callers count on it to take no byte that it does not need, to give a
// block as soon as that has come, and to refuse bad bits at once. So this reads the Huffman codes first, and can stop
// at any bit.
#pragma once

#include <array>
#include <vector>

#include "base/high_bits.hpp"
#include "model/codec/bzip2/format.hpp"

namespace kbzip::libbz2 {

class BlockScanner {
 public:
  /// For a block whose marker ends at the bit `position`, and which may hold `longest` bytes.
  void start(u64 position, size_t longest);

  /// `bytes` are those of the call before, and more. Returns whether the block has ended, or reports damage.
  bool scan(View bytes);

  /// Of the first bit that it has not used.
  [[nodiscard]] u64 position() const { return position_; }

 private:
  enum class Stage : u8 { kOrigin, kMap, kTableCount, kSelectorCount, kSelectors, kLengths, kSymbols, kEnded };

  /// Tells only what is needed of each symbol: its code's length, and whether it adds to a run or ends the block.
  class Code {
   public:
    enum Meaning : u8 { kRunOfOne, kRunOfTwo, kByte, kEnd, kNone };
    struct Found {
      u8 length;
      Meaning meaning;
    };

    void build(std::span<const u8> lengths);
    /// `bits` has the next ones at its top.
    [[nodiscard]] Found find(u64 bits) const {
      const Found quick = quick_[bits >> (64 - kQuickBits)];
      return quick.length != 0 ? quick : find_long(bits);
    }

   private:
    static constexpr unsigned kQuickBits = 10;

    [[nodiscard]] Found find_long(u64 bits) const;

    std::array<Found, 1U << kQuickBits> quick_;
    // For each length: the first code that is longer, and what turns a code into its place in `meanings_`.
    std::array<u64, bzip2::kMaxCodeLength + 1> ends_;
    std::array<u64, bzip2::kMaxCodeLength + 1> shifts_;
    std::array<Meaning, bzip2::kMaxAlphabet> meanings_;
  };

  /// Adds up the size of a block, without branches, which would be missed.
  struct Tally {
    void add(Code::Meaning meaning) {
      const u64 in_run = meaning == Code::kByte ? 0 : UINT64_MAX;
      size += (weight << meaning & in_run) | (1 & ~in_run);
      weight = (2 * weight & in_run) | (1 & ~in_run);
      all_weights |= weight;
    }

    u64 size = 0;
    u64 weight = 1;  // Of a run's next digit.
    u64 all_weights = 0;
  };

  /// Returns false, and reads nothing, unless a whole group is there, is sound, and does not end the block.
  bool read_group(const Code& code);
  [[nodiscard]] static bool has_overlong_run(const Tally& tally);

  // Each returns false if it needs more bits.
  bool step();
  bool read_map();
  bool read_selectors();
  bool read_lengths();
  bool read_symbols();

  [[nodiscard]] u64 bits_left() const { return 8 * bytes_.size() - position_; }
  [[nodiscard]] u64 peek() const { return HighBitReader(bytes_, position_).peek(); }
  u64 take(unsigned count);

  View bytes_;
  u64 position_ = 0;
  size_t longest_ = 0;
  Stage stage_ = Stage::kEnded;
  size_t alphabet_size_ = 0;
  size_t table_count_ = 0;
  size_t selector_count_ = 0;
  std::array<u8, bzip2::kMaxTables> recent_tables_{};
  std::vector<u8> selectors_;
  std::vector<u8> lengths_;  // Of the table that is being read. The last is not yet final.
  size_t tables_read_ = 0;
  std::array<Code, bzip2::kMaxTables> codes_;
  size_t symbols_read_ = 0;
  Tally tally_;
};

}  // namespace kbzip::libbz2

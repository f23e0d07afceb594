// A block's symbols pass three stages, a batch at a time:
//
//     Huffman codes ──look-up──► meanings ──folding──► runs ──move-to-front──► the last column
//
// The first and the last are each a chain in which a step waits for the one before. So one loop does both: with each
// look-up, it moves one run of the batch before.
#include <algorithm>

#include "base/fail.hpp"
#include "model/codec/bzip2/column_decoder.hpp"
#include "model/codec/bzip2/mtf_list.hpp"
#include "model/codec/bzip2/run_folding.hpp"

namespace kbzip::bzip2 {
KBZIP_KERNEL_BEGIN

constexpr unsigned kLookupsPerRead = 5;
constexpr size_t kBatch = 2048;
// A batch ends within a group past its look-ahead, and the last one is padded.
constexpr size_t kBatchRoom = kBatch + 4 * kFoldStep + kGroupSize;

/// Appends one group's meanings at `out`, and calls `meanwhile` at most once for each.
/// Returns false at the end of the block.
template <class Meanwhile>
[[gnu::always_inline]] inline bool read_group(HighBitReader& in, HighBitReader& report, const DecodeTable& table,
                                              Meaning*& out, Meanwhile meanwhile) {
  Meaning* const end = out + kGroupSize;
  while (true) {
    u64 bits = in.peek();
#pragma GCC unroll 5
    for (unsigned i = 0; i < kLookupsPerRead; ++i) {
      const size_t index = DecodeTable::index_of(bits);
      const DecodeTable::Step& step = table.step(index);
      const unsigned length = step.length;
      const unsigned count = step.count;
      store(out, table.meanings(index));
      out += count;
      bits <<= length;
      in.skip(length);
      if (length == 0) [[unlikely]] {
        report = in;
        report.skip(kMaxCodeLength);
        const Code code = table.search(in.peek());
        in.skip(code.length);
        if (code.meaning == kEndOfBlock) return false;
        *out++ = code.meaning;
        bits = in.peek();
      }
      meanwhile();
      if (out >= end) {
        // Codes past the group's end belong to another table.
        in.back_up(step.length_of_last(out - end));
        out = end;
        return true;
      }
    }
  }
}

class ColumnDecoder {
 public:
  ColumnDecoder(HighBitReader& in, const BlockHeader& header, LastColumn& column)
      : in_(in),
        selectors_(header.selectors),
        order_(header.used.bytes),
        list_(order_),
        column_(column.begin(kMaxBlockSize + kBatchRoom)) {
    for (size_t i = 0; i < header.tables.size(); ++i) tables_[i].build(header.tables[i], header.used.alphabet_size());
  }

  LastColumn::Writer decode_all() {
    // A block may begin with a run of the list's front, which a made-up rank of 0 takes up.
    meanings_[unfolded_++] = kRankFlag;
    for (bool is_first = true; !has_ended_; is_first = false) {
      has_deep_ranks() ? decode_batch<true>() : decode_batch<false>();
      has_ended_ ? fold_last_batch() : fold_batch();
      if (is_first) runs_[0] -= 1U << LastColumn::kByteBits;
    }
    has_deep_ranks() ? decode_batch<true>() : decode_batch<false>();
    return column_;
  }

 private:
  /// Where one rank in sixteen lies beyond the head, the branch for it costs more than moving the whole list.
  [[nodiscard]] bool has_deep_ranks() const {
    constexpr size_t kDeepShare = 16;
    constexpr size_t kStride = 8;
    if (KBZIP_TIER != KBZIP_AVX512) return false;
    size_t deep = 0;
    for (size_t i = 0; i < run_count_; i += kStride) deep += (runs_[i] & 0xFFU) >= MtfList::kHeadSize ? 1 : 0;
    return deep * kStride * kDeepShare > run_count_;
  }

  /// Reads a batch of meanings, if the block has more, and moves all the runs that wait.
  template <bool kDeep>
  [[gnu::noinline]] void decode_batch() {
    // Copies that stay in registers.
    HighBitReader in = in_;
    MtfList list = list_;
    LastColumn::Writer column = column_;
    Meaning* out = &meanings_[unfolded_];
    const u32* run = runs_.data();
    const u32* const runs_end = run + run_count_;
    const auto move_run = [&]() __attribute__((always_inline)) {
      const u32 word = *run++;
      column.add(list.take<kDeep>(word & 0xFFU), word & ~0xFFU);
    };

    while (!has_ended_ && out < &meanings_[kBatch + kFoldStep]) {
      require(!selectors_.empty(), "a block has more symbols than selectors");
      const DecodeTable& table = tables_[selectors_.front()];
      selectors_ = selectors_.subspan(1);
      const bool has_runs_to_move = runs_end - run >= static_cast<i64>(kGroupSize);
      has_ended_ =
          has_runs_to_move ? !read_group(in, in_, table, out, move_run) : !read_group(in, in_, table, out, [] {});
      in_ = in;
      require(!in.overrun(), "the data ends inside a block");
    }
    while (run < runs_end) move_run();
    require(column.size() <= kMaxBlockSize, "a block is longer than its stream allows");

    list_ = list;
    column_ = column;
    unfolded_ = out - meanings_.data();
  }

  void fold_batch() {
    run_count_ = fold_runs(std::span(meanings_).first(kBatch), runs_.data()) - runs_.data();
    std::copy(&meanings_[kBatch], &meanings_[unfolded_], meanings_.begin());
    unfolded_ -= kBatch;
  }

  /// A made-up rank ends the last run, and is then dropped.
  void fold_last_batch() {
    const size_t padded = (unfolded_ / kFoldStep + 1) * kFoldStep;
    std::fill(&meanings_[unfolded_], &meanings_[padded + kFoldStep], 0);
    meanings_[unfolded_] = kRankFlag;
    run_count_ = fold_runs(std::span(meanings_).first(padded), runs_.data()) - runs_.data() - 1;
  }

  HighBitReader& in_;
  std::span<const u8> selectors_;  // Those that are left.
  std::array<u8, 256> order_;
  MtfList list_;
  LastColumn::Writer column_;
  bool has_ended_ = false;
  size_t unfolded_ = 0;
  size_t run_count_ = 0;
  std::array<Meaning, kBatchRoom> meanings_;
  std::array<u32, kBatchRoom> runs_;
  Array<DecodeTable> tables_{kMaxTables};  // Too large for a small stack.
};

LastColumn::Writer decode_all(HighBitReader& in, const BlockHeader& header, LastColumn& column) {
  return ColumnDecoder(in, header, column).decode_all();
}

KBZIP_KERNEL_END

template <>
std::span<u32> decode_column<kTier>(HighBitReader& in, const BlockHeader& header, LastColumn& column) {
  return column.link<kTier>(decode_all(in, header, column));
}

}  // namespace kbzip::bzip2

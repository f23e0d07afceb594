// Huffman decoding, move-to-front, run expansion and the inverse BWT's table in one loop. The Huffman look-ups
// form a chain of dependent loads, and the rest runs in their shadow. Every symbol takes the same steps: a run
// digit is a move of rank 0 that writes more than one row.
#include "codec/bzip2/column_decoder.hpp"

#include "base/fail.hpp"
#include "codec/bzip2/decode_table.hpp"
#include "codec/bzip2/mtf_list.hpp"

namespace kbzip::bzip2 {
KBZIP_KERNEL_BEGIN

constexpr unsigned kRowsAtOnce = KBZIP_TIER == KBZIP_AVX512 ? 16 : 8;
constexpr unsigned kCodesPerRead = 5;

inline void put_rows(u32* out, u32 first) {
  using Rows = u32 __attribute__((vector_size(4 * kRowsAtOnce)));
#if KBZIP_TIER == KBZIP_AVX512
  constexpr Rows kSteps{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#else
  constexpr Rows kSteps{0, 1, 2, 3, 4, 5, 6, 7};
#endif
  const Rows rows = (kSteps << 8U) + first;
  std::memcpy(out, &rows, sizeof rows);
}

struct Output {
  u32* next;
  const u32* limit;
  u32* tallies;
  unsigned run_shift;
};

/// Returns false at the end of the block.
template <bool kDeep>
[[gnu::always_inline]] inline bool decode_group(BitReader& in, BitReader& report, const DecodeTable& table,
                                                MtfList& list, Output& out) {
  for (unsigned read = 0; read < kGroupSize / kCodesPerRead; ++read) {
    u64 bits = in.peek();
#pragma GCC unroll 5
    for (unsigned i = 0; i < kCodesPerRead; ++i) {
      u32 code = load<u32>(&table.look_up(bits));
      bits <<= code & 63U;
      in.skip(code & 0xFFU);
      if ((code & 0xFFU) == 0) [[unlikely]] {
        report = in;
        report.skip(kMaxCodeLength);
        const Decoded found = table.search(in.peek());
        in.skip(found.length);
        if (found.weight == 0) return false;
        code = load<u32>(&found);
        bits = in.peek();
      }
      const u32 run_mask = code >> 24U;
      const u32 length = (code >> 16U & 0xFFU) << (out.run_shift & run_mask);
      out.run_shift = (out.run_shift + 1) & run_mask;
      u32& tally = out.tallies[list.take<kDeep>(code >> 8U & 0xFFU)];
      const u32 first = tally;
      tally = first + (length << 8U);
      put_rows(out.next, first);
      if (length > kRowsAtOnce) [[unlikely]] {
        report = in;
        require(static_cast<i64>(length) <= out.limit - out.next, "a block is longer than its stream allows");
        for (u32 done = kRowsAtOnce; done < length; done += kRowsAtOnce)
          put_rows(out.next + done, first + (done << 8U));
      }
      out.next += length;
    }
  }
  return true;
}

LastColumn decode_all(BitReader& report, const BlockHeader& header, Array<u32>& rows) {
  // Where one rank in twenty lies beyond the head, the branch for it costs more than moving the whole list.
  constexpr double kDeepFrom = 0.05;
  std::array<DecodeTable, kMaxTables> tables;
  std::array<bool, kMaxTables> deep{};
  for (size_t i = 0; i < header.tables.size(); ++i) {
    tables[i].build(header.tables[i], header.used.alphabet_size());
    deep[i] = KBZIP_TIER == KBZIP_AVX512 && tables[i].share_from(MtfList::kHeadSize) > kDeepFrom;
  }
  LastColumn column{{}, LastColumn::empty_tallies()};
  std::array<u8, 256> order = header.used.bytes;
  MtfList list(order);
  u32* const begin = rows.reset(kMaxBlockSize + size_t{kGroupSize + 1} * kRowsAtOnce);
  Output out{begin, begin + kMaxBlockSize, column.tallies.data(), 0};
  BitReader in = report;  // A copy that stays in registers.
  for (const u8 selector : header.selectors) {
    const bool more = deep[selector] ? decode_group<true>(in, report, tables[selector], list, out)
                                     : decode_group<false>(in, report, tables[selector], list, out);
    report = in;
    require(out.next <= out.limit, "a block is longer than its stream allows");
    require(!in.overrun(), "the data ends inside a block");
    if (!more) {
      column.rows = {begin, out.next};
      return column;
    }
  }
  fail_damaged("a block has more symbols than selectors");
}

KBZIP_KERNEL_END

template <>
LastColumn decode_column<kTier>(BitReader& in, const BlockHeader& header, Array<u32>& rows) {
  return decode_all(in, header, rows);
}

}  // namespace kbzip::bzip2

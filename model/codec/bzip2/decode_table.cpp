#include "model/codec/bzip2/decode_table.hpp"

#include "base/fail.hpp"
#include "sort/counting_sort.hpp"

namespace kbzip::bzip2 {

void DecodeTable::build(const CodeLengths& lengths, unsigned alphabet) {
  const auto meaning_of = [=](size_t symbol) {
    if (symbol + 1 == alphabet) return kEndOfBlock;
    return static_cast<Meaning>(symbol < 2 ? symbol : kRankFlag | (symbol - 1));
  };
  counting_sort(
      alphabet, index_end_, [&](size_t symbol) { return lengths[symbol]; },
      [&](size_t symbol, u32 index) {
        by_code_[index] = {meaning_of(symbol), lengths[symbol]};
      });
  code_end_[0] = 0;
  for (unsigned length = 1; length <= kMaxCodeLength; ++length) {
    code_end_[length] = 2 * code_end_[length - 1] + index_end_[length] - index_end_[length - 1];
  }
  fill(0, {}, {});
}

/// Fills the entries from `begin` on that start with the codes of `step`, each with as many further codes as fit.
void DecodeTable::fill(size_t begin, Step step, Meanings meanings) {
  const unsigned bits_left = kLookupBits - step.length;
  const size_t end = begin + (size_t{1} << bits_left);
  const auto stop_here = [&](size_t until) {
    for (; begin < until; ++begin) {
      steps_[begin] = step;
      meanings_[begin] = meanings;
    }
  };
  const size_t fitting = step.count < kCodesAtOnce ? index_end_[bits_left] : 0;
  for (size_t i = 0; i < fitting && begin < end; ++i) {
    const Code code = by_code_[i];
    const size_t next = begin + (size_t{1} << (bits_left - code.length));
    if (code.meaning == kEndOfBlock) {
      stop_here(next);
      continue;
    }
    Meanings more = meanings;
    more[step.count] = code.meaning;
    const auto tails = static_cast<u16>((step.tails + code.length * 0x111U) << 4U);
    fill(begin, {static_cast<u8>(step.length + code.length), static_cast<u8>(step.count + 1), tails}, more);
    begin = next;
  }
  stop_here(end);
}

Code DecodeTable::search(u64 bits) const {
  const bool is_long = index_of(bits) >= code_end_[kLookupBits];
  for (unsigned length = is_long ? kLookupBits + 1 : 1; length <= kMaxCodeLength; ++length) {
    const u64 code = bits >> (64 - length);
    if (code < code_end_[length]) return by_code_[index_end_[length] - (code_end_[length] - code)];
  }
  fail_damaged("a Huffman code has no symbol");
}

}  // namespace kbzip::bzip2

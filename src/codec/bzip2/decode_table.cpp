#include "codec/bzip2/decode_table.hpp"

#include "base/fail.hpp"
#include "sort/counting_sort.hpp"

namespace kbzip::bzip2 {

void DecodeTable::build(const CodeLengths& lengths, unsigned alphabet) {
  counting_sort(
      alphabet, index_end_, [&](size_t symbol) { return lengths[symbol]; },
      [&](size_t symbol, u32 index) {
        const u8 length = lengths[symbol];
        by_code_[index] = symbol < 2 ? Decoded{length, 0, static_cast<u8>(symbol + 1), 0xFF}
                                     : Decoded{length, static_cast<u8>(symbol - 1), symbol + 1 < alphabet, 0};
      });
  code_end_[0] = 0;
  for (unsigned length = 1; length <= kMaxCodeLength; ++length) {
    code_end_[length] = 2 * code_end_[length - 1] + index_end_[length] - index_end_[length - 1];
  }
  std::span<Decoded> unfilled = lookup_;
  for (const Decoded code : std::span(by_code_).first(index_end_[kLookupBits])) {
    const std::span<Decoded> entries = slice(unfilled, 0, size_t{1} << (kLookupBits - code.length));
    std::fill(entries.begin(), entries.end(), code.weight == 0 ? Decoded{} : code);
    unfilled = unfilled.subspan(entries.size());
  }
  std::fill(unfilled.begin(), unfilled.end(), Decoded{});
}

Decoded DecodeTable::search(u64 bits) const {
  const bool is_long = bits >> (64 - kLookupBits) >= code_end_[kLookupBits];
  for (unsigned length = is_long ? kLookupBits + 1 : 1; length <= kMaxCodeLength; ++length) {
    const u64 code = bits >> (64 - length);
    if (code < code_end_[length]) return by_code_[index_end_[length] - (code_end_[length] - code)];
  }
  fail_damaged("a Huffman code has no symbol");
}

double DecodeTable::share_from(unsigned rank) const {
  u32 space = 0;
  for (const Decoded code : std::span(by_code_).first(index_end_[kMaxCodeLength])) {
    space += code.rank >= rank ? 1U << (kMaxCodeLength - code.length) : 0;
  }
  return static_cast<double>(space) / (1U << kMaxCodeLength);
}

}  // namespace kbzip::bzip2

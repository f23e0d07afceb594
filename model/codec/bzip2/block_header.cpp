#include "model/codec/bzip2/block_header.hpp"

#include "base/fail.hpp"

namespace kbzip::bzip2 {
namespace {

UsedBytes read_used_bytes(HighBitReader& in) {
  UsedBytes used;
  const u64 used_rows = in.get(kMapRowBits);
  for (unsigned row = 0; row < 16; ++row) {
    const u64 bits = (used_rows << row & 0x8000U) != 0 ? in.get(kMapRowBits) : 0;
    for (unsigned column = 0; column < 16; ++column) {
      if ((bits << column & 0x8000U) != 0) used.bytes[used.count++] = static_cast<u8>(row * 16 + column);
    }
  }
  require(used.count != 0, "a block uses no byte values");
  return used;
}

std::vector<u8> read_selectors(HighBitReader& in, size_t tables) {
  std::vector<u8> selectors(in.get(kSelectorCountBits));
  require(!selectors.empty(), "a block has no selectors");
  u32 order = 0x543210;  // The move-to-front list, four bits an entry.
  for (u8& selector : selectors) {
    const unsigned rank = std::countl_one(in.peek());
    require(rank < tables, "a selector names no table");
    in.skip(rank + 1);
    selector = order >> (4 * rank) & 15U;
    const u32 kept = ~15U << (4 * rank);
    order = (order & kept) | (order << 4U & ~kept) | selector;
  }
  return selectors;
}

CodeLengths read_code_lengths(HighBitReader& in, unsigned alphabet) {
  CodeLengths lengths{};
  u64 length = in.get(kFirstLengthBits);
  for (unsigned symbol = 0; symbol < alphabet;) {
    require(length >= 1 && length <= kMaxCodeLength, "a Huffman code length is out of range");
    if (in.get(1) == 0) {
      lengths[symbol++] = static_cast<u8>(length);
    } else {
      length += 1 - 2 * in.get(1);
    }
  }
  return lengths;
}

}  // namespace

BlockHeader read_block_header(HighBitReader& in) {
  BlockHeader header;
  header.crc = static_cast<u32>(in.get(kCrcBits));
  header.randomised = in.get(kRandomisedBits) != 0;
  header.origin = static_cast<u32>(in.get(kOriginBits));
  header.used = read_used_bytes(in);
  header.tables.resize(in.get(kTableCountBits));
  require(header.tables.size() >= kMinTables && header.tables.size() <= kMaxTables,
          "a block has too few or too many Huffman tables");
  header.selectors = read_selectors(in, header.tables.size());
  for (CodeLengths& lengths : header.tables) lengths = read_code_lengths(in, header.used.alphabet_size());
  return header;
}

}  // namespace kbzip::bzip2

#include "model/codec/bzip2/block_encoder.hpp"

#include <span>

#include "base/per_thread.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "model/codec/bzip2/symbols.hpp"

namespace kbzip::bzip2 {
namespace {

void put_used_bytes(HighBitWriter& out, const UsedBytes& used) {
  std::array<u32, 16> rows{};
  u32 used_rows = 0;
  for (const u8 byte : std::span(used.bytes).first(used.count)) {
    rows[byte / 16] |= 0x8000U >> (byte % 16U);
    used_rows |= 0x8000U >> (byte / 16U);
  }
  out.put(used_rows, kMapRowBits);
  for (const u32 row : rows) {
    if (row != 0) out.put(row, kMapRowBits);
  }
}

void put_selectors(HighBitWriter& out, const TableChoice& choice) {
  out.put(choice.tables.size(), kTableCountBits);
  out.put(choice.selectors.size(), kSelectorCountBits);
  SelectorRanks ranks;
  for (const u8 table : choice.selectors) {
    const unsigned rank = ranks.take(table);
    out.put((2U << rank) - 2, rank + 1);
  }
}

void put_code_lengths(HighBitWriter& out, std::span<const u8> lengths) {
  unsigned current = lengths[0];
  out.put(current, kFirstLengthBits);
  for (const unsigned length : lengths) {
    for (; current < length; ++current) out.put(2, 2);
    for (; current > length; --current) out.put(3, 2);
    out.put(0, 1);
  }
}

HighBitWriter put_symbols(HighBitWriter out, std::span<const u16> symbols, const TableChoice& choice,
                          unsigned alphabet) {
  std::array<std::array<u32, kMaxAlphabet>, kMaxTables> codes;
  for (size_t table = 0; table < choice.tables.size(); ++table)
    codes[table] = canonical_codes(choice.tables[table], alphabet);
  for (size_t index = 0; index < choice.selectors.size(); ++index) {
    const std::span<const u16> group = slice(symbols, index * kGroupSize, kGroupSize);
    const u32* code = codes[choice.selectors[index]].data();
    size_t i = 0;
    for (; i + 3 <= group.size(); i += 3) {
      const u32 a = code[group[i]];
      const u32 b = code[group[i + 1]];
      const u32 c = code[group[i + 2]];
      out.put(u64{a >> 5U} << ((b & 31U) + (c & 31U)) | u64{b >> 5U} << (c & 31U) | c >> 5U,
              (a & 31U) + (b & 31U) + (c & 31U));
    }
    for (; i < group.size(); ++i) out.put(code[group[i]] >> 5U, code[group[i]] & 31U);
  }
  return out;
}

class BlockEncoder {
 public:
  /// Takes as much of `data` as fits a block, and returns how much that was.
  size_t load(View data, size_t block_size) {
    const size_t room = std::min(block_size, data.size() + data.size() / 4 + 1);
    u8* const block = bwt_.borrow(room);
    const Moved moved = shorten_runs(data, {block, room});
    block_ = {block, moved.written};
    checksum_ = crc(data.first(moved.read));
    return moved.read;
  }

  /// Appends the block that was loaded.
  void encode(Sorter sorter, TableSearch effort, Blocks& blocks) {
    const MutableView column(bwt_.column_for(block_.size()), block_.size());
    u32 origin = 0;
    bwt_.transform(block_, column.data(), {{&origin, 1}}, sorter);

    // No code is worse than a flat one of 9 bits on the symbols that it was built for.
    constexpr size_t kTablesBytes = 8 * kKiB;
    const size_t symbols_size = sizeof(u16) * room_for_symbols(column.size());
    const size_t bits_size = column.size() * 3 / 2 + kTablesBytes;
    u8* const memory = bwt_.borrow(symbols_size + bits_size);
    const MutableView bits(memory + symbols_size, bits_size);
    std::span<u16> symbols(reinterpret_cast<u16*>(memory), symbols_size / sizeof(u16));
    const UsedBytes used = dispatch(active_tier(), [&]<Tier kTier> { return make_symbols<kTier>(column, symbols); });
    // Beside the sort, a search of so few symbols takes no time.
    if (effort == TableSearch::kQuick && symbols.size() * 64 < column.size()) effort = TableSearch::kThorough;
    const TableChoice choice = choose_tables(symbols, used.alphabet_size(), effort);

    HighBitWriter out(bits.data());
    out.put(kBlockMarker, kMarkerBits);
    out.put(checksum_, kCrcBits);
    out.put(origin, kRandomisedBits + kOriginBits);  // No block is randomised.
    put_used_bytes(out, used);
    put_selectors(out, choice);
    for (const CodeLengths& lengths : choice.tables)
      put_code_lengths(out, std::span(lengths).first(used.alphabet_size()));
    blocks.bits.append(bits, put_symbols(out, symbols, choice, used.alphabet_size()).bits());
    blocks.crc = combine_crc(blocks.crc, checksum_);
    ++blocks.count;
  }

 private:
  ForwardBwt bwt_;  // Also lends its memory to the stages around it.
  View block_;
  u32 checksum_ = 0;
};

}  // namespace

Blocks encode_blocks(View data, int level, Sorter sorter, TableSearch effort, Bytes storage) {
  const PerThread<BlockEncoder> lent;
  BlockEncoder& encoder = *lent;
  Blocks blocks;
  while (!data.empty()) {
    data = data.subspan(encoder.load(data, level * kBytesPerLevel));
    if (data.empty()) storage = {};
    encoder.encode(sorter, effort, blocks);
  }
  return blocks;
}

}  // namespace kbzip::bzip2

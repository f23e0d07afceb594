// Every tier of every kernel against a plain statement of what it computes.
#include <set>
#include <span>
#include <string>
#include <vector>

#include "model/codec/bzip2/column_decoder.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/markers.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "sort/inverse_bwt.hpp"
#include "support/checks.hpp"
#include "support/libbz2.hpp"

namespace kbzip::test {
namespace {

using namespace bzip2;

u32 crc_bit_by_bit(View bytes) {
  u32 state = UINT32_MAX;
  for (const u32 byte : bytes) {
    state ^= byte << 24U;
    for (int bit = 0; bit < 8; ++bit) state = state << 1U ^ (state >> 31U != 0 ? 0x04C11DB7 : 0);
  }
  return ~state;
}

Data expand_byte_by_byte(View shortened) {
  Data out;
  size_t equal = 0;
  for (const u8 byte : shortened) {
    if (equal == 4) {
      out.insert(out.end(), byte, out.back());
      equal = 0;
    } else {
      equal = equal != 0 && out.back() == byte ? equal + 1 : 1;
      out.push_back(byte);
    }
  }
  return out;
}

std::vector<u16> symbols_by_definition(const Data& column) {
  const std::set<u8> used(column.begin(), column.end());
  Data list(used.begin(), used.end());
  std::vector<u16> symbols;
  size_t zeros = 0;
  const auto end_run = [&](u16 symbol) {
    for (; zeros != 0; zeros = (zeros - 1) / 2) symbols.push_back((zeros - 1) % 2);
    symbols.push_back(symbol);
  };
  for (const u8 byte : column) {
    const auto place = std::find(list.begin(), list.end(), byte);
    place == list.begin() ? void(++zeros) : end_run(place - list.begin() + 1);
    std::rotate(list.begin(), place, place + 1);
  }
  end_run(used.size() + 1);
  return symbols;
}

class Kernel : public testing::TestWithParam<Tier> {};
INSTANTIATE_TEST_SUITE_P(Tiers, Kernel, testing::ValuesIn(usable_tiers()));

TEST_P(Kernel, Crc) {
  EXPECT_EQ(crc(as_view("123456789"), 0, GetParam()), 0xFC891918);
  const Data noise = sample("noise", 1100);
  for (size_t size = 0; size < noise.size(); ++size) {
    const View bytes = View(noise).last(size);
    ASSERT_EQ(crc(bytes.subspan(size / 3), crc(bytes.first(size / 3), 0, GetParam()), GetParam()),
              crc_bit_by_bit(bytes));
  }
}

TEST_P(Kernel, RunsSurviveAnyOutputSize) {
  Random random(1);
  for (u64 seed = 0; seed < 60; ++seed) {
    const Data data = sample(seed % 3 == 0 ? "records" : "runs", random.below(9000), seed);
    Data restored;
    for (View rest = data; !rest.empty();) {
      Data block(5 + random.below(400));
      Data twin = block;
      const Moved moved = shorten_runs(rest, block, GetParam());
      ASSERT_EQ(shorten_runs(rest, twin, Tier::kScalar).read, moved.read);
      const View shortened = View(block).first(moved.written);
      ASSERT_TRUE(same(shortened, View(twin).first(moved.written)));
      ASSERT_TRUE(same(expand_byte_by_byte(shortened), rest.first(moved.read)));
      for (View left = shortened; !left.empty();) {
        Data piece(260 + random.below(300));
        const Moved expanded = expand_runs(left, piece, GetParam());
        restored.insert(restored.end(), piece.data(), piece.data() + expanded.written);
        left = left.subspan(expanded.read);
      }
      rest = rest.subspan(moved.read);
    }
    ASSERT_TRUE(same(restored, data));
  }
}

TEST_P(Kernel, MarkersAreFoundAtEveryBit) {
  for (u64 position = 0; position + kMarkerBits <= 1600; ++position) {
    Data bytes = sample("noise", 200);
    set_bits(bytes, position, kMarkerBits, kBlockMarker);
    ASSERT_EQ(find_block_markers(bytes, bytes.size(), GetParam()), std::vector{position});
    ASSERT_TRUE(find_block_markers(bytes, position / 8, GetParam()).empty());
  }
}

TEST_P(Kernel, MoveToFront) {
  for (const std::string& name : sample_names()) {
    for (const size_t size : {1, 65, 6000}) {
      const Data column = sample(name, size);
      Array<u16> room(room_for_symbols(size));
      std::span<u16> symbols = room;
      dispatch(GetParam(), [&]<Tier kTier> { return make_symbols<kTier>(column, symbols); });
      EXPECT_EQ(std::vector(symbols.begin(), symbols.end()), symbols_by_definition(column)) << name;
    }
  }
}

TEST_P(Kernel, NoByteHidesAnotherFromTheUsedOnes) {
  constexpr size_t kSize = 64;
  Array<u16> room(room_for_symbols(kSize));
  for (unsigned common = 0; common < 256; ++common) {
    for (unsigned rare = 0; rare < 256; ++rare) {
      Data column(kSize, common);
      column[kSize - 1 - rare % (kSize / 2)] = rare;
      std::span<u16> symbols = room;
      const UsedBytes used = dispatch(GetParam(), [&]<Tier kTier> { return make_symbols<kTier>(column, symbols); });
      ASSERT_EQ(used.count, common == rare ? 1 : 2);
      ASSERT_EQ(used.bytes[0], std::min(common, rare));
      ASSERT_EQ(used.bytes[used.count - 1], std::max(common, rare));
    }
  }
}

/// Copies of a text make runs of that many rows. Texts of many lengths put those runs across the decoder's batches.
std::vector<Data> blocks_with_long_runs() {
  Random random(5);
  std::vector<Data> blocks;
  for (size_t copies = 2; copies < 20000; copies += 1 + random.below(2 * copies)) {
    const Data text = sample("noise", 2 + 60000 / copies);
    Data& block = blocks.emplace_back(sample("prose", random.below(3000)));
    for (size_t i = 0; i < copies; ++i) block.insert(block.end(), text.begin(), text.end());
  }
  return blocks;
}

TEST_P(Kernel, ColumnDecoderReadsLibbz2) {
  LastColumn column;  // Shared, since no block may see what the one before it left.
  std::vector<Data> blocks = blocks_with_long_runs();
  for (const std::string& name : sample_names()) blocks.push_back(sample(name, 20000));
  for (const Data& data : blocks) {
    const Data stream = libbz2_compress(data, 2);
    HighBitReader in(stream, 32 + kMarkerBits);
    const BlockHeader header = read_block_header(in);
    const std::span<u32> rows =
        dispatch(GetParam(), [&]<Tier kTier> { return decode_column<kTier>(in, header, column); });
    const View shortened = ChainWalk().invert(rows, header.origin, column.scratch());
    EXPECT_TRUE(same(expand_byte_by_byte({shortened.begin(), shortened.end()}), data)) << &data - blocks.data();
    EXPECT_EQ(in.get(kMarkerBits), kEndMarker);
  }
}

}  // namespace
}  // namespace kbzip::test

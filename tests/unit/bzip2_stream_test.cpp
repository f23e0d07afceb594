#include <span>

#include "model/codec/bzip2/block_header.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/markers.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "sort/bwt.hpp"
#include "support/checks.hpp"
#include "support/libbz2.hpp"

namespace kbzip::test {
namespace {

constexpr u64 kFirstBlockBody = bzip2::kHeaderBits + bzip2::kMarkerBits;

TEST(Bz2, IsOneStreamThatLibbz2Reads) {
  for (const std::string& name : sample_names()) {
    const Data data = sample(name, 120000);
    EXPECT_TRUE(libbz2_decompress(compress(data, options_from("format=bz2 level=1")), data.size()) == data) << name;
  }
}

TEST(Bz2, ReadsLibbz2FromAPipe) {
  for (const std::string& name : sample_names()) {
    const Data data = sample(name, name == "mixed" ? 450000 : 20000);
    const Data stream = libbz2_compress(data, 1);
    Trickle pipe(stream);
    Data restored;
    VectorSink sink(restored);
    decompress(pipe, sink, options_from("threads=3"));
    EXPECT_TRUE(same(restored, data)) << name;
  }
}

TEST(Bz2, EnginesReadEachOther) {
  const Data data = sample("mixed", 220000);
  for (const std::string writer : {"presort", "divsufsort", "libbz2"}) {
    for (const std::string format : {"bz2", "kbz"}) {
      Options options = options_from("level=1 engine=" + writer);
      set_option(options, "format", format);
      const Data archive = compress(data, options);
      EXPECT_TRUE(same(decompress(archive), data));
      EXPECT_TRUE(same(decompress(archive, options_from("engine=libbz2")), data));
    }
  }
}

TEST(Bz2, Libbz2DecodesABlockTooLargeToHold) {
  const Data zeros(3 * kMiB);
  EXPECT_TRUE(same(decompress(libbz2_compress(zeros, 1), options_from("engine=libbz2")), zeros));
}

TEST(Bz2, TablesAreAsSmallAsWithLibbz2) {
  for (const char* name : {"table", "padded", "log", "visits"}) {
    const Data data = sample(name, 850000);
    EXPECT_LE(compress(data, options_from("format=bz2")).size(), libbz2_compress(data, 9).size() * 1003 / 1000) << name;
  }
}

TEST(Bz2, FilledBlocksAreFewer) {
  const Data data = sample("runs", 500000);
  Options options = options_from("format=bz2 level=1");
  options.fill_blocks = true;
  const Data stream = compress(data, options);
  EXPECT_EQ(bzip2::find_block_markers(stream, stream.size()).size(), 1);
  EXPECT_TRUE(libbz2_decompress(stream, data.size()) == data);
}

TEST(Bz2, HasCompleteTablesAndNoSpareSelectors) {
  for (const std::string& name : sample_names()) {
    const Data data = sample(name, 30000);
    const Data stream = compress(data, options_from("format=bz2"));
    HighBitReader in(stream, kFirstBlockBody);
    const bzip2::BlockHeader header = bzip2::read_block_header(in);
    for (const bzip2::CodeLengths& lengths : header.tables) {
      u64 code_space = 0;
      for (unsigned i = 0; i < header.used.alphabet_size(); ++i) code_space += u64{1} << (20 - lengths[i]);
      EXPECT_EQ(code_space, 1U << 20U) << name;
    }
    Data block(2 * data.size());
    block.resize(bzip2::shorten_runs(data, block).written);
    u32 origin = 0;
    ForwardBwt().transform(block, block.data(), {{&origin, 1}});
    Array<u16> room(bzip2::room_for_symbols(block.size()));
    std::span<u16> symbols = room;
    bzip2::make_symbols<Tier::kScalar>(block, symbols);
    EXPECT_EQ(header.selectors.size(), divide_up(symbols.size(), bzip2::kGroupSize)) << name;
  }
}

TEST(Bz2, AMarkerInsideABlockChangesNothing) {
  // The map of the bytes in use spells the marker.
  Data alphabet;
  for (unsigned byte = 0; byte < bzip2::kMarkerBits; ++byte) {
    if ((bzip2::kBlockMarker >> (47 - byte) & 1U) != 0) alphabet.push_back(byte);
  }
  Random random(1);
  Data data(250000);
  for (size_t i = 0, at = 0; i < data.size(); ++i) data[i] = alphabet[(at += 1 + random.below(5)) % alphabet.size()];
  const Data stream = libbz2_compress(data, 1);
  ASSERT_EQ(bzip2::find_block_markers(stream, stream.size()).size(), 6);
  EXPECT_TRUE(same(decompress(stream, options_from("threads=4")), data));
}

TEST(Bz2, RandomisedBlocksDecode) {
  const Data data = sample("prose", 1000);
  Data scrambled = data;
  scrambled[617] ^= 1U;  // The only byte that randomising changes in so short a block.
  Data stream = libbz2_compress(scrambled, 1);
  HighBitReader in(stream, kFirstBlockBody);
  bzip2::decode_short_block(in);
  set_bits(stream, kFirstBlockBody, 33, u64{bzip2::crc(data)} << 1U | 1U);
  set_bits(stream, in.position() + bzip2::kMarkerBits, 32, bzip2::crc(data));
  ASSERT_EQ(libbz2_decompress(stream, data.size()), data);
  EXPECT_EQ(decompress(stream), data);
}

TEST(Bz2, EveryFlippedBitGetsLibbz2sVerdict) {
  const Data stream = libbz2_compress(sample("log", 900), 1);
  for (size_t bit = 0; bit < stream.size() * 8; ++bit) {
    Data damaged = stream;
    damaged[bit / 8] ^= 1U << (bit % 8);
    std::optional<Data> ours;
    try {
      ours = decompress(damaged, options_from("threads=1"));
    } catch (const Error&) {
    }
    ASSERT_EQ(ours, libbz2_decompress(damaged, 5000)) << bit;
  }
}

TEST(Bz2, AStreamGoesOnFromItsSeam) {
  for (size_t size = 100; size < 130; ++size) {
    const Data data = sample("prose", size);
    const bzip2::Blocks blocks = bzip2::encode_blocks(data, 1, Engine::kPresort);
    bzip2::StreamJoiner first(1);
    bzip2::StreamJoiner second(first.seam_after(blocks));
    first.add(blocks);
    second.add(blocks);
    Data stream;
    first.flush([&](View bytes) { stream = copy_of(bytes); });
    EXPECT_EQ(libbz2_decompress(join({stream, copy_of(second.finish())}), 2 * size), join({data, data}));
  }
}

}  // namespace
}  // namespace kbzip::test

#include "support/checks.hpp"

namespace kbzip::test {
namespace {

struct Recovered : Recovery {
  Data bytes;
};

Recovered recover_from(View archive) {
  MemorySource source(archive);
  Data bytes;
  VectorSink sink(bytes);
  return {recover(source, sink), std::move(bytes)};
}

/// Every byte is either right, or listed and zero.
testing::AssertionResult is_honest(const Recovered& recovered, Data original) {
  for (const ByteRange& range : recovered.lost) std::fill_n(&original.at(range.offset), range.length, 0);
  if (recovered.end_missing) original.resize(std::min(original.size(), recovered.bytes.size()));
  return same(recovered.bytes, original);
}

TEST(Recovery, AnIntactArchiveIsNotDamaged) {
  const Data data = sample("mixed", 50000);
  for (const char* words : {"window=20K", "format=bz2"}) {
    const Recovered recovered = recover_from(compress(data, options_from(words)));
    EXPECT_FALSE(recovered.damaged);
    EXPECT_TRUE(same(recovered.bytes, data));
  }
}

TEST(Recovery, OneDamagedBlockLosesOnlyItself) {
  const Data data = sample("prose", 350000);
  Data archive = compress(data, options_from("level=1 split=none cluster=none"));
  const std::vector<BlockInfo> blocks = info_of(archive).windows[0].megablocks[0].blocks;
  archive[blocks[1].packed.offset + 100] ^= 4U;
  const Recovered recovered = recover_from(archive);
  EXPECT_EQ(recovered.lost, (std::vector<ByteRange>{{blocks[0].size, blocks[1].size}}));
  EXPECT_TRUE(is_honest(recovered, data));
}

TEST(Recovery, NeedsNeitherTheStartNorTheIndex) {
  const Data data = sample("prose", 4096);
  const Data archive = compress(data, options_from("window=1K"));
  const Recovered recovered = recover_from(View(archive).subspan(40, archive.size() - 60));
  EXPECT_TRUE(recovered.damaged);
  EXPECT_EQ(recovered.lost, (std::vector<ByteRange>{{0, 1024}}));
  EXPECT_EQ(recovered.bytes.size(), data.size());
  EXPECT_TRUE(is_honest(recovered, data));
}

TEST(Recovery, TheMirrorStandsInForADamagedPlan) {
  const Data data = sample("prose", 400000);
  Data archive = compress(data, options_from("split=none"));
  std::fill_n(archive.begin(), 20, 0);
  const Recovered recovered = recover_from(archive);
  EXPECT_TRUE(recovered.damaged);
  EXPECT_TRUE(same(recovered.bytes, data));
}

TEST(Recovery, IsHonestUnderEverySplit) {
  Random random(1);
  for (const char* split : {"auto", "numeric", "lines", "columns", "planes", "swap", "repeats"}) {
    for (const char* name : {"mixed", "table-utf16", "repeats"}) {
      const Data data = sample(name, 60000);
      const Data archive = compress(data, options_from(std::string("window=25K split=") + split));
      for (int round = 0; round < 12; ++round) {
        Data damaged = archive;
        const auto place = damaged.begin() + static_cast<i64>(random.below(archive.size() - 8));
        if (round % 3 == 0) *place ^= 0x10U;
        if (round % 3 == 1) damaged.erase(place, place + 7);
        if (round % 3 == 2) damaged.insert(place, 5, 0xAA);
        const Recovered recovered = recover_from(damaged);
        ASSERT_TRUE(recovered.damaged);
        ASSERT_TRUE(is_honest(recovered, data)) << split << " " << name << " " << round;
      }
    }
  }
}

TEST(Recovery, ABz2KeepsItsOtherBlocks) {
  const Data data = sample("prose", 300000);
  Data stream = compress(data, options_from("format=bz2 level=1"));
  stream[stream.size() / 2] ^= 1U;
  stream[0] = 0;
  const Recovered recovered = recover_from(stream);
  EXPECT_TRUE(recovered.damaged && recovered.lost_in_archive);
  EXPECT_TRUE(same(recovered.bytes, join({part_of(data, {0, 100000}), part_of(data, {200000, 100000})})));
}

}  // namespace
}  // namespace kbzip::test

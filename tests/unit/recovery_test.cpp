#include "support/files.hpp"
#include "support/subjects.hpp"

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

using RecoveryUnder = EachModel;
INSTANTIATE_TEST_SUITE_P(Registry, RecoveryUnder, testing::ValuesIn(registry_names()), own_name);

TEST_P(RecoveryUnder, IsHonest) {
  Random random(1);
  for (int round = 0; round < 36; ++round) {
    Data damaged = archive_;
    const auto place = damaged.begin() + static_cast<i64>(random.below(archive_.size() - 8));
    if (round % 3 == 0) *place ^= 0x10U;
    if (round % 3 == 1) damaged.erase(place, place + 7);
    if (round % 3 == 2) damaged.insert(place, 5, 0xAA);
    const Recovered recovered = recover_from(damaged);
    ASSERT_TRUE(recovered.damaged);
    ASSERT_TRUE(is_honest(recovered, data_)) << round;
  }
}

/// Its window is too small for a mirror, and has both tar headers and repeats.
Data tar_with_copies() {
  std::vector<Member> members;
  for (u64 i = 0; i < 60; ++i)
    members.push_back({"file" + std::to_string(i), join({sample("noise", 600, i % 5), sample("prose", 3000, i)})});
  return tar_of(members);
}

TEST(Recovery, OneBitOrAShortBurstCostsNothingWhereItWouldSpread) {
  const Data data = tar_with_copies();
  const Data archive = compress(data);
  ASSERT_TRUE(splits_in(archive).contains("tar") && splits_in(archive).contains("repeats"));
  Random random(2);
  for (size_t at = 0; at + 64 < archive.size(); at += 1 + random.below(at < 300 ? 9 : 900)) {
    Data damaged = archive;
    const size_t length = at % 2 == 0 ? 1 : 64;
    for (size_t i = 0; i < length; ++i) damaged[at + i] ^= 1U << random.below(8);
    // A burst that reaches from the payload into the code itself leaves nothing to correct with.
    const bool hits_the_code = length > 1 && at + 400 > archive.size();
    const Recovered recovered = recover_from(damaged);
    ASSERT_TRUE(recovered.damaged) << at;
    ASSERT_TRUE(hits_the_code ? is_honest(recovered, data) : same(recovered.bytes, data)) << at;
  }
}

TEST(Recovery, DamageBeyondTheCodeIsStillListed) {
  const Data data = tar_with_copies();
  Data archive = compress(data);
  std::fill_n(&archive[archive.size() / 2], 1000, 0);
  const Recovered recovered = recover_from(archive);
  EXPECT_FALSE(recovered.lost.empty());
  EXPECT_TRUE(is_honest(recovered, data));
}

TEST(Recovery, ADamagedArchiveThatIsStoredInAnotherStaysAsItIs) {
  Data inner = compress(sample("repeats", 150000));
  inner[inner.size() / 2] ^= 1U;
  const Data data = join({sample("noise", 900000), inner});
  const Data outer = compress(data, options_from("split=none cluster=none codec=ac"));
  const Recovered recovered = recover_from(outer);
  EXPECT_FALSE(recovered.damaged);
  EXPECT_TRUE(same(recovered.bytes, data));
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

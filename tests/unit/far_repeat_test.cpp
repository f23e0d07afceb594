// Copies from other windows of an archive. tests/cli/test_bases.py has those from other archives.
#include "model/split/repeats/repeat_list.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"

namespace kbzip::test {
namespace {

constexpr const char* kFar = "window=256K dedup=yes";

/// Stretches of a megabyte of noise, some with a few bytes changed.
Data near_copies(u64 seed) {
  Random random(seed);
  Data data = sample("noise", kMiB, seed);
  while (data.size() < 4 * kMiB) {
    Data copy = part_of(data, {random.below(data.size()), 50'000 + random.below(400'000)});
    for (size_t edits = random.below(8); edits > 0; --edits) copy[random.below(copy.size())] ^= 1;
    data.insert(data.end(), copy.begin(), copy.end());
  }
  return data;
}

TEST(FarRepeats, NearCopiesCostLittleAndAnyRangeComesBack) {
  for (u64 seed = 1; seed <= 4; ++seed) {
    const Data data = near_copies(seed);
    const Data archive = round_trip(data, kFar);
    EXPECT_LT(archive.size(), kMiB * 11 / 10) << seed;
    MemorySource source(archive);
    const Reader reader(source);
    Random random(seed);
    for (int round = 0; round < 20; ++round) {
      const ByteRange range{random.below(data.size()), random.below(600'000)};
      ASSERT_TRUE(same(reader.read(range.offset, range.length), part_of(data, range)));
    }
  }
}

TEST(FarRepeats, ThreadsPipesAndVerifyingChangeNothing) {
  const Data data = near_copies(5);
  const Data archive = compress(data, options_from(std::string(kFar) + " threads=1"));
  Trickle pipe(data);
  Data piped;
  VectorSink sink(piped);
  compress(pipe, sink, options_from(std::string(kFar) + " threads=5 verify=yes"));
  EXPECT_TRUE(same(piped, archive));
  Trickle archive_pipe(archive);
  Data restored;
  VectorSink restored_sink(restored);
  decompress(archive_pipe, restored_sink);
  EXPECT_TRUE(same(restored, data));
}

TEST(FarRepeats, WindowsInMemoryOnTheShelfOrDecodedAgainGiveTheSameBytes) {
  const Data packed = gzip_of(sample("prose", 600'000));
  const Data data = join({packed, near_copies(8), packed});
  const Data archive = compress(data, options_from(kFar));
  EXPECT_LT(archive.size(), kMiB * 11 / 10 + packed.size());
  // A limit leaves no window in memory.
  EXPECT_TRUE(same(compress(data, options_from(std::string(kFar) + " memory=512M")), archive));
  for (const char* options : {"threads=1", "threads=4", "threads=4 memory=512M"})
    EXPECT_TRUE(same(decompress(archive, options_from(options)), data)) << options;
}

TEST(FarRepeats, JoinedArchivesEachCopyFromThemselves) {
  const Data first = near_copies(6);
  const Data second = near_copies(7);
  const Data joined = join({compress(first, options_from(kFar)), compress(second, options_from(kFar))});
  EXPECT_TRUE(same(decompress(joined), join({first, second})));
}

TEST(FarRepeats, ALongRowOfCopiesOfCopiesStaysWithinTheFormatsDepth) {
  Data version = sample("noise", 64 * kKiB);
  Data data;
  for (size_t number = 0; number < 150; ++number) {
    std::ranges::copy(sample("noise", 400, number + 2), &version[number * 400]);
    data.insert(data.end(), version.begin(), version.end());
  }
  const Data archive = round_trip(data, "window=64K dedup=yes");
  EXPECT_LT(archive.size(), data.size() / 8);
  MemorySource source(archive);
  EXPECT_TRUE(same(Reader(source).read(data.size() - version.size(), version.size()), version));
}

TEST(FarRepeats, OneWindowIsWrittenAsWithoutThem) {
  const Data data = sample("repeats", 200'000);
  EXPECT_TRUE(same(compress(data, options_from(kFar)), compress(data, options_from("window=256K"))));
}

TEST(FarRepeats, OnlyVersion3MayHaveThem) {
  Data archive = compress(near_copies(8), options_from(kFar));
  ASSERT_EQ(info_of(archive).version, 3U);
  archive[4] = 2;
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "far repeats", [&] { decompress(archive); }));
}

TEST(FarRepeats, AMapIsHeldToItsHistoryAndItsStatedSize) {
  RepeatMap map;
  map.add_far(100, 50, 900);
  Bytes bytes;
  for (const Bytes& part : write_repeat_map(map)) bytes.append(part);
  EXPECT_EQ(read_repeat_map(bytes, 150, 50, 1050).shifts, map.shifts);
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "nothing to copy", [&] { read_repeat_map(bytes, 150, 50, 1049); }));
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "past the end", [&] { read_repeat_map(bytes, 149, 50, 1050); }));
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "stated size", [&] { read_repeat_map(bytes, 150, 51, 1050); }));
}

}  // namespace
}  // namespace kbzip::test

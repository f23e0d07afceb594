#include "support/checks.hpp"

namespace kbzip::test {
namespace {

template <class Reader = MemorySource>
Data read_range(View archive, ByteRange range) {
  Reader source(archive);
  Data bytes;
  VectorSink sink(bytes);
  decompress_range(source, range, sink);
  return bytes;
}

TEST(Range, GivesThoseBytesFromFilesAndPipes) {
  Random random(1);
  const Data half = join({sample("mixed", 20000), sample("period", 5000), sample("repeats", 15000)});
  const Data data = join({half, half});
  for (const char* words :
       {"window=16K", "cluster=matrix chunk=512 split=repeats", "format=bz2", "format=lz level=0"}) {
    const Data one = compress(half, options_from(words));
    const Data archive = join({one, one});
    std::vector<ByteRange> ranges{{0, 0},     {16383, 2},      {39999, 2},     {79999, 9},
                                  {80000, 1}, {5, UINT64_MAX}, {UINT64_MAX, 9}};
    while (ranges.size() < 25) ranges.push_back({random.below(data.size()), random.below(u64{4} << random.below(13))});
    for (const ByteRange& range : ranges) {
      ASSERT_TRUE(same(read_range(archive, range), part_of(data, range))) << words << " " << range.offset;
      ASSERT_TRUE(same(read_range<Trickle>(archive, range), part_of(data, range))) << words << " " << range.offset;
    }
  }
}

TEST(Range, NeverLooksAtOtherWindowsOrBlocks) {
  const Data data = sample("prose", 500000);
  Data archive = compress(data, options_from("window=250000 level=1 split=none"));
  const std::vector<WindowInfo> windows = info_of(archive).windows;
  std::fill_n(&archive[windows[0].packed.offset], windows[0].packed.length, 0);
  archive[windows[1].megablocks[0].blocks[0].packed.offset + 50] ^= 1U;
  EXPECT_EQ(read_range(archive, {400000, 100}), part_of(data, {400000, 100}));
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "checksum", [&] { read_range(archive, {300000, 100}); }));
}

}  // namespace
}  // namespace kbzip::test

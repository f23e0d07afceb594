// What docs/format/ says a decoder must reject.
#include "container/kbz/index.hpp"
#include "container/kbz/window.hpp"
#include "model/split/repeats/repeat_list.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

testing::AssertionResult refuses(const Data& archive, const char* words, ErrorKind kind = ErrorKind::kDamaged) {
  return fails(kind, words, [&] { decompress(archive, options_from("memory=100M")); });
}

Data with_frame(const FrameHeader& header, View plan) {
  return join({copy_of(write_file_header()), copy_of(write_frame(header, plan))});
}

/// A window of 9 bytes in one megablock without repeats, whose description is `megablock`.
Data with_megablock(const Data& megablock, u64 payload_size = 9) {
  return with_frame({.size = 9, .payload_size = payload_size}, join({{1, 0, 9, 0, 0}, megablock}));
}

/// The archive with its three windows in another order.
Data with_windows(std::initializer_list<size_t> order) {
  const Data archive = compress(sample("prose", 3072), options_from("window=1K"));
  const std::vector<WindowInfo> windows = info_of(archive).windows;
  Data changed = part_of(archive, {0, kFileHeaderSize});
  for (const size_t i : order) changed = join({changed, part_of(archive, windows[i].packed)});
  return join({changed, part_of(archive, {windows[2].packed.offset + windows[2].packed.length, archive.size()})});
}

TEST(FormatRule, ANewerVersionIsRefusedByName) {
  Data archive = compress(sample("prose", 100));
  archive[4] = 4;
  EXPECT_TRUE(refuses(archive, "version 4", ErrorKind::kNewerFormat));
}

TEST(FormatRule, UnknownFramesSplitsAndCodecsNeedANewerRelease) {
  EXPECT_TRUE(refuses(with_frame({.kind = FrameKind{'X'}}, {}), "frame kind 88", ErrorKind::kNewerFormat));
  EXPECT_TRUE(refuses(with_megablock({9, 200}), "split 200", ErrorKind::kNewerFormat));
  EXPECT_TRUE(refuses(with_megablock({9, 0, 77}), "codec 77", ErrorKind::kNewerFormat));
}

TEST(FormatRule, WindowsComeOnceAndInOrder) {
  EXPECT_EQ(decompress(with_windows({0, 1, 2})), sample("prose", 3072));
  EXPECT_TRUE(refuses(with_windows({0, 2}), "missing, repeated or out of order"));
  EXPECT_TRUE(refuses(with_windows({0, 1, 1, 2}), "missing, repeated or out of order"));
  EXPECT_TRUE(refuses(with_windows({1, 0, 2}), "missing, repeated or out of order"));
  EXPECT_TRUE(refuses(with_windows({0, 1}), "end frame"));
}

TEST(FormatRule, AWindowFromAnotherArchiveIsCaught) {
  Data archive = compress(sample("noise", 2048, 1), options_from("window=1K"));
  const Data other = compress(sample("noise", 2048, 2), options_from("window=1K"));
  const ByteRange place = info_of(archive).windows[1].packed;
  std::copy_n(&other[place.offset], place.length, &archive[place.offset]);
  EXPECT_TRUE(refuses(archive, "end frame"));
}

TEST(FormatRule, OnlyAnArchiveMayFollowAnArchive) {
  EXPECT_TRUE(refuses(join({compress({}), bytes_of("junk")}), "is no .kbz"));
}

TEST(FormatRule, DamageIsNamedByItsPlace) {
  Data archive = compress(sample("prose", 3000), options_from("window=1K"));
  archive[info_of(archive).windows[1].megablocks[0].blocks[0].packed.offset + 20] ^= 1U;
  EXPECT_TRUE(refuses(archive, "original bytes 1024 to 2047"));
}

TEST(FormatRule, SizesStayWithinTheLimits) {
  EXPECT_TRUE(refuses(with_frame({.size = 0}, {}), "window's size"));
  EXPECT_TRUE(refuses(with_frame({.size = kMaxWindowSize + 1}, {}), "window's size"));
  EXPECT_TRUE(refuses(with_frame({.offset = u64{1} << 62U, .size = 1}, {}), "offset"));
  EXPECT_TRUE(refuses(with_frame({.size = 1, .payload_size = u64{1} << 40U}, {}), "payload"));
  EXPECT_TRUE(refuses(with_megablock({10, 0}), "beyond its limit"));
  EXPECT_TRUE(refuses(with_megablock({9, 7, 0, 0x81, 2}), "beyond its limit"));           // 257 streams.
  EXPECT_TRUE(refuses(with_megablock({9, 7, 0, 1, 0x80, 0x80, 1}), "beyond its limit"));  // A stream of 16 KiB.
  EXPECT_TRUE(refuses(with_megablock({9, 0, 1, 9, 10}, 10), "beyond its limit"));         // Packed, but larger.
}

TEST(FormatRule, SkippableFramesArePassedOver) {
  const Data data = sample("prose", 3000);
  const Data archive = compress(data);
  const Data window = join(
      {part_of(archive, info_of(archive).windows[0].packed), copy_of(write_frame({.kind = FrameKind{'n'}}, data))});
  IndexBuilder index;
  index.add(data.size(), window.size(), hash64(data));
  EXPECT_EQ(decompress(join({copy_of(write_file_header()), window, copy_of(index.finish())})), data);
}

TEST(FormatRule, AWindowExpandsToWhatItDeclares) {
  EXPECT_TRUE(refuses(with_frame({.size = 9}, Data{0, 5, 1, 0, 9, 0, 0, 0, 0, 0, 0}), "what it declares"));
}

TEST(FormatRule, SplitsOfVersion1NestTwelveDeep) {
  Data nested{9, 0, 0, 9, 9, 0, 0, 0, 0};
  for (unsigned depth = 0; depth < version1::kMaxSplitDepth; ++depth) nested = join({{9, 7, 0, 1}, nested});
  EXPECT_TRUE(refuses(with_megablock(nested), kEndsEarly));
  EXPECT_TRUE(refuses(with_megablock(join({{9, 7, 0, 1}, nested})), "nested too deeply"));
}

TEST(FormatRule, SegmentsAndBlocksAddUp) {
  EXPECT_TRUE(refuses(with_frame({.size = 9}, Data{1, 1, 9}), "has no megablock"));
  EXPECT_TRUE(refuses(with_megablock({9, 0, 1, 9, 8, 0, 0, 0, 0}), "do not fill the payload"));
  EXPECT_TRUE(refuses(with_megablock({9, 0, 0, 9, 9, 0, 0, 0, 0, 0}), "left over"));
  EXPECT_TRUE(refuses(join({with_megablock({8, 0, 0, 8, 8, 0, 0, 0, 0}, 8), Data(8)}), "does not fit its segments"));
}

TEST(FormatRule, RepeatsStayInsideTheirData) {
  EXPECT_EQ(read_repeats(Data{1, 4, 0, 8}, 20).at(0).distance, 4);
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "past the end", [] { read_repeats(Data{1, 4, 1, 8}, 20); }));
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "nothing to copy", [] { read_repeats(Data{1, 4, 0, 10}, 20); }));
}

TEST(FormatRule, AWindowAboveTheMemoryLimitIsRefusedBeforeItsPayloadIsRead) {
  Plan plan;
  plan.segments = {{0, kMaxWindowSize}};
  plan.megablocks.emplace_back().root.size = kMaxWindowSize;
  plan.megablocks[0].blocks.assign(128, {CoderId::kAc, 8 * kMiB, 1, 0});
  EXPECT_TRUE(refuses(with_frame({.size = kMaxWindowSize, .payload_size = 128}, write_plan(plan)),
                      "the limit is 100 MiB", ErrorKind::kResources));
}

}  // namespace
}  // namespace kbzip::test


#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "support/checks.hpp"
#include "support/files.hpp"

namespace kbzip::test {
namespace {

class CountingSource final : public Source {
 public:
  explicit CountingSource(View bytes) : source_(bytes) {}

  size_t read(MutableView buffer) override {
    const size_t count = source_.read(buffer);
    bytes_read += count;
    return count;
  }
  [[nodiscard]] std::optional<u64> size() const override { return source_.size(); }
  void seek(u64 offset) override { source_.seek(offset); }

  size_t bytes_read = 0;

 private:
  MemorySource source_;
};

void expect_random_reads(const Reader& reader, View data, u64 seed, int rounds) {
  Random random(seed);
  for (u64 offset = 0; rounds > 0; --rounds) {
    if (random.below(3) != 0) offset = random.below(data.size() + 10);
    const size_t length = random.below(u64{2} << random.below(18));
    ASSERT_TRUE(same(reader.read(offset, length), slice(data, offset, length))) << offset << ":" << length;
    offset += length;
  }
}

TEST(Reader, RandomReadsFromSeveralThreadsMatchTheOriginal) {
  const Data data = join({sample("tar", 300000), sample("repeats", 200000), sample("period", 90000),
                          sample("fibonacci", 200000), sample("mixed", 400000)});
  for (const char* words : {"", "window=200K level=1", "split=repeats", "format=bz2 level=1",
                            "format=bz2 level=1 multi-stream=yes", "format=lz level=0"}) {
    SCOPED_TRACE(words);
    const Data archive = compress(data, options_from(words));
    MemorySource source(archive);
    const Reader reader(source, options_from("cache=2M"));
    ASSERT_EQ(reader.size(), data.size());
    std::thread other([&] { expect_random_reads(reader, data, 1, 30); });
    expect_random_reads(reader, data, 2, 30);
    other.join();
    EXPECT_TRUE(same(reader.read(0, SIZE_MAX), data));
  }
}

TEST(Reader, ReadsEmptyJoinedAndMixedArchives) {
  const Data data = sample("prose", 9000);
  for (const char* first : {"format=kbz", "format=bz2", "format=lz"}) {
    const Data empty = compress({}, options_from(first));
    MemorySource nothing(empty);
    EXPECT_TRUE(Reader(nothing).read(0, 10).empty());
    for (const char* second : {"format=kbz", "format=bz2", "format=lz"}) {
      const Data archive = join({compress(data, options_from(first)), empty, compress(data, options_from(second))});
      MemorySource source(archive);
      expect_random_reads(Reader(source), join({data, data}), 1, 10);
      source.seek(0);
      EXPECT_EQ(inspect_any(source).size, 2 * data.size()) << first << second;
    }
  }
}

TEST(Reader, ASmallReadCostsOneBlockOnce) {
  const Data data = sample("prose", 1000000);
  for (const char* words : {"level=1", "level=1 format=bz2"}) {
    const Data archive = compress(data, options_from(words));
    CountingSource source(archive);
    const Reader reader(source);
    for (const size_t most : {archive.size() / 8, size_t{0}}) {
      source.bytes_read = 0;
      EXPECT_EQ(reader.read(550000, 4096), part_of(data, {550000, 4096}));
      EXPECT_LE(source.bytes_read, most) << words;
    }
  }
}

TEST(Reader, ASavedIndexSparesThePassAndABadOneIsNoticed) {
  const Options options = options_from("format=bz2 level=1 multi-stream=yes");
  const Data data = sample("prose", 300000);
  const Data archive = compress(data, options);
  CountingSource source(archive);
  const Data index = make_index(source);
  source.bytes_read = 0;
  EXPECT_FALSE(Reader(source, {}, index).ignored_index());
  EXPECT_LT(source.bytes_read, 100);

  for (size_t at = 0; at < index.size(); at += 5) {
    Data damaged = index;
    damaged[at] ^= 1U;
    const Reader reader(source, {}, damaged);
    EXPECT_TRUE(reader.ignored_index());
    EXPECT_EQ(reader.read(250000, 9), part_of(data, {250000, 9}));
  }
  // The same streams in another order make a file of the same size.
  const Data moved = join({part_of(data, {200000, 100000}), part_of(data, {0, 200000})});
  const Data other = compress(moved, options);
  ASSERT_EQ(other.size(), archive.size());
  MemorySource other_source(other);
  const Reader reader(other_source, {}, index);
  EXPECT_TRUE(reader.ignored_index());
  expect_random_reads(reader, moved, 1, 10);
}

TEST(Reader, DamageFailsOnlyTheReadsThatMeetIt) {
  const Data data = sample("prose", 500000);
  Data archive = compress(data, options_from("level=1"));
  archive[info_of(archive).windows[0].megablocks[0].blocks[3].packed.offset + 50] ^= 1U;
  MemorySource source(archive);
  const Reader reader(source);
  for (u64 offset = 0; offset < 280000; offset += 70000)
    EXPECT_EQ(reader.read(offset, 70000), part_of(data, {offset, 70000}));
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "checksum", [&] { static_cast<void>(reader.read(350000, 1)); }));
}

TEST(Reader, AWrongSizeInAnLzTrailerMovesNothing) {
  const Data member = compress(sample("prose", 5000), options_from("format=lz"));
  Data archive = join({member, member, member});
  archive[member.size() - 16] ^= 1U;
  MemorySource source(archive);
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "sizes do not match", [&] { static_cast<void>(Reader(source).size()); }));
}

TEST(Reader, ListingATarDecodesOnlyItsHeaders) {
  std::vector<Member> members;
  for (size_t i = 0; i < 40; ++i) members.push_back({"file" + std::to_string(i), sample("prose", 9000 + i, i)});
  const Data archive = compress(tar_of(members));
  CountingSource source(archive);
  const Reader reader(source);
  std::vector<TarMember> listed;
  for_each_member(reader, [&](const TarMember& member) { listed.push_back(member); });
  EXPECT_LT(source.bytes_read, archive.size() / 20);
  ASSERT_EQ(listed.size(), members.size());
  EXPECT_EQ(listed[17].path, "file17");
  EXPECT_EQ(reader.read(listed[17].data.offset, listed[17].data.length), members[17].bytes);
}

}  // namespace

}  // namespace kbzip::test

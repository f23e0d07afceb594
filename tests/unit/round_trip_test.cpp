#include "support/checks.hpp"

namespace kbzip::test {
namespace {

testing::AssertionResult round_trips(const Data& data, const std::string& words) {
  const Options options = options_from(words);
  return same(decompress(compress(data, options), options), data) << " with " << words;
}

TEST(RoundTrip, EveryLengthUpTo300) {
  const std::vector<std::string> names = sample_names();
  for (size_t size = 0; size <= 300; ++size) {
    for (const char* words : {"threads=1", "format=bz2 threads=1", "codec=ac threads=1", "codec=lzma threads=1",
                              "format=lz threads=1", "split=numeric,lines,columns,planes,swap,repeats threads=1"}) {
      ASSERT_TRUE(round_trips(sample(names[size % names.size()], size), words));
    }
  }
}

TEST(RoundTrip, AroundBlockEdges) {
  for (const size_t size : {99899, 99900, 99901, 99981, 99999, 100000, 100001, 199999, 200000, 200001}) {
    // Runs of exactly four grow in bzip2's first stage, and so overflow a block.
    Data fours(size);
    for (size_t i = 0; i < size; ++i) fours[i] = i / 4 % 251;
    for (const Data& data : {sample("prose", size), fours}) {
      EXPECT_TRUE(round_trips(data, "level=1 split=none"));
      EXPECT_TRUE(round_trips(data, "level=1 format=bz2"));
    }
  }
}

TEST(RoundTrip, AroundWindowAndMemberEdges) {
  for (const size_t size : {4095, 4096, 4097, 8191, 8192, 8193}) {
    for (const std::string codec : {"bzip2", "ac", "lzma", "auto"}) {
      EXPECT_TRUE(round_trips(sample("mixed", size), "window=4K codec=" + codec));
    }
  }
  for (const size_t size : {kMiB - 1, kMiB, kMiB + 1})
    EXPECT_TRUE(round_trips(sample("runs", size), "format=lz level=0"));
}

TEST(RoundTrip, EverySampleAsPlannedAndAsForced) {
  for (const std::string& name : sample_names()) {
    SCOPED_TRACE(name);
    EXPECT_TRUE(round_trips(sample(name, 280000), "verify=yes"));
    for (const char* words : {"split=numeric,lines,columns,planes,swap,repeats", "cluster=matrix chunk=256",
                              "cluster=adaptive chunk=64 divergence=jeffreys clusters=64 split=none"}) {
      EXPECT_TRUE(round_trips(sample(name, 12000), words));
    }
  }
}

TEST(RoundTrip, OutputDependsOnlyOnInputAndOptions) {
  const Data data = sample("mixed", 600000);
  for (const std::string words : {"window=300K level=1", "format=bz2 level=1", "codec=ac window=200K split=repeats"}) {
    const Data expected = compress(data, options_from(words + " threads=1"));
    for (const char* more : {" threads=2 engine=divsufsort", " threads=16 memory=100M"}) {
      Trickle pipe(data);
      Data archive;
      VectorSink sink(archive);
      compress(pipe, sink, options_from(words + more));
      EXPECT_TRUE(same(archive, expected)) << words << more;
    }
  }
}

TEST(RoundTrip, ConcatenatedArchivesGiveTheConcatenation) {
  const Data first = sample("prose", 5000);
  const Data second = sample("table", 7000);
  for (const std::string format : {"kbz", "bz2", "lz"}) {
    const Options options = options_from("window=2K format=" + format);
    const Data archive = join({compress(first, options), compress({}, options), compress(second, options)});
    EXPECT_EQ(decompress(archive), join({first, second})) << format;
  }
}

}  // namespace
}  // namespace kbzip::test

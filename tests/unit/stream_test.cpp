
#include <gtest/gtest.h>

#include <array>
#include <utility>
#include <vector>

#include "kbzip/kbzip.h"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

constexpr std::array kFormats{"window=70K", "format=bz2 level=1", "format=bz2 level=1 multi-stream=yes",
                              "format=lz level=0"};

/// Cuts `data` at random, into pieces of very different sizes.
template <class Take>
void in_pieces(View data, u64 seed, Take take) {
  Random random(seed);
  for (size_t at = 0; at < data.size();) {
    const View piece = slice(data, at, random.below(u64{2} << random.below(18)));
    at += piece.size();
    take(piece, at, random);
  }
}

TEST(Stream, RandomPiecesGiveTheBytesOfOneCall) {
  const Data data = sample("mixed", 1300000);
  for (const char* words : kFormats) {
    const Data expected = compress(data, options_from(words));
    Data packed;
    VectorSink packed_sink(packed);
    Compressor compressor(packed_sink, options_from(words));
    in_pieces(data, 1, [&](View piece, size_t, Random&) { compressor.write(piece); });
    EXPECT_EQ(compressor.finish().bytes_in, data.size());
    EXPECT_TRUE(same(packed, expected)) << words;

    Data restored;
    VectorSink sink(restored);
    Decompressor decompressor(sink);
    in_pieces(packed, 2, [&](View piece, size_t, Random& random) {
      decompressor.write(piece);
      if (random.below(2) == 0) decompressor.flush();
    });
    decompressor.flush();
    EXPECT_TRUE(same(restored, data)) << words;
    EXPECT_EQ(decompressor.finish().bytes_out, data.size());
  }
}

TEST(Stream, WhatIsFlushedCanBeRead) {
  const Data data = sample("prose", 400000);
  for (const char* words : kFormats) {
    Data packed;
    Data restored;
    VectorSink packed_sink(packed);
    VectorSink sink(restored);
    Compressor compressor(packed_sink, options_from(words));
    Decompressor decompressor(sink);
    const auto pass_on = [&](View piece, size_t end) {
      compressor.write(piece);
      compressor.flush();
      decompressor.write(std::exchange(packed, {}));
      decompressor.flush();
      ASSERT_TRUE(same(restored, View(data).first(end))) << words;
    };
    // The first fills a block of bzip2 exactly.
    pass_on(View(data).first(100000), 100000);
    in_pieces(View(data).subspan(100000), 3, [&](View piece, size_t end, Random&) { pass_on(piece, 100000 + end); });
    compressor.finish();
    decompressor.write(packed);
    EXPECT_EQ(decompressor.finish().bytes_out, data.size());
  }
}

TEST(Stream, AnArchiveMayComeAByteAtATime) {
  const Data data = sample("prose", 700);
  for (const char* words : kFormats) {
    const Data archive = compress(data, options_from(words));
    Data restored;
    VectorSink sink(restored);
    Decompressor decompressor(sink);
    for (const u8& byte : join({archive, archive})) {
      decompressor.write({&byte, 1});
      decompressor.flush();
    }
    EXPECT_EQ(restored, join({data, data})) << words;
  }
}

TEST(Stream, ErrorsStayAndAnUnfinishedOneCanBeDropped) {
  Data out;
  VectorSink sink(out);
  const Data archive = compress(sample("prose", 5000));
  Decompressor cut_short(sink);
  cut_short.write(View(archive).first(archive.size() / 2));
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "ends unexpectedly", [&] { cut_short.finish(); }));
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "ends unexpectedly", [&] { cut_short.write(archive); }));

  Compressor finished(sink);
  finished.finish();
  EXPECT_TRUE(fails(ErrorKind::kInvalidOption, "finished", [&] { finished.write(archive); }));
  Compressor(sink, options_from("window=64K")).write(sample("noise", 3 * kMiB));
}

TEST(Stream, ATruncatedWindowGivesItsIntactStart) {
  const Data data = sample("prose", 900000);
  const Data archive = compress(data, options_from("level=1"));
  MemorySource source(View(archive).first(archive.size() / 2));
  Data restored;
  VectorSink sink(restored);
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "ends unexpectedly", [&] { decompress(source, sink); }));
  EXPECT_GE(restored.size(), 300000);
  EXPECT_TRUE(starts_with(data, restored));
}

TEST(Stream, ProgressMovesWithinAWindowAtItsTrueRatio) {
  Options options = options_from("level=1 threads=1");
  std::vector<Progress> steps;
  options.on_work = [&](const Progress& now) {
    if (now.bytes_in != 0) steps.push_back(now);
    return true;
  };
  const Data data = sample("prose", 900000);
  const double ratio = static_cast<double>(compress(data, options).size()) / static_cast<double>(data.size());
  ASSERT_GT(steps.size(), 5);
  EXPECT_LT(steps[0].bytes_in, 200000);
  for (const Progress& step : steps) {
    const double shown = static_cast<double>(step.bytes_out) / static_cast<double>(step.bytes_in);
    EXPECT_NEAR(shown, ratio, shown / 10);
  }
}

TEST(CApi, StreamsAndReads) {
  const auto append = [](void* sink, const void* bytes, size_t size) {
    VectorSink(*static_cast<Data*>(sink)).write({static_cast<const u8*>(bytes), size});
    return 0;
  };
  const Data data = sample("table", 50000);
  Data packed;
  kbzip_compressor* compressor = nullptr;
  ASSERT_EQ(kbzip_compressor_new(append, &packed, nullptr, &compressor), KBZIP_OK);
  EXPECT_EQ(kbzip_compressor_write(compressor, data.data(), data.size()), KBZIP_OK);
  EXPECT_EQ(kbzip_compressor_flush(compressor), KBZIP_OK);
  EXPECT_EQ(kbzip_compressor_finish(compressor), KBZIP_OK);
  kbzip_compressor_free(compressor);
  EXPECT_EQ(packed, compress(data));

  Data restored;
  kbzip_decompressor* decompressor = nullptr;
  ASSERT_EQ(kbzip_decompressor_new(append, &restored, nullptr, &decompressor), KBZIP_OK);
  EXPECT_EQ(kbzip_decompressor_write(decompressor, packed.data(), packed.size() - 1), KBZIP_OK);
  EXPECT_EQ(kbzip_decompressor_flush(decompressor), KBZIP_OK);
  EXPECT_EQ(restored, data);
  EXPECT_EQ(kbzip_decompressor_finish(decompressor), KBZIP_DAMAGED);
  kbzip_decompressor_free(decompressor);

  kbzip_reader* reader = nullptr;
  EXPECT_EQ(kbzip_reader_open("no such file", nullptr, &reader), KBZIP_IO);
  ASSERT_EQ(kbzip_reader_open_memory(packed.data(), packed.size(), nullptr, &reader), KBZIP_OK);
  EXPECT_EQ(kbzip_reader_size(reader), data.size());
  size_t filled = 0;
  EXPECT_EQ(kbzip_reader_read(reader, 49990, restored.data(), 100, &filled), KBZIP_OK);
  EXPECT_TRUE(same(View(restored).first(filled), View(data).last(10)));
  kbzip_reader_free(reader);
}

}  // namespace

}  // namespace kbzip::test


#include <gtest/gtest.h>
#include <libdeflate.h>

#include <string>
#include <utility>
#include <vector>

#include "base/low_bits.hpp"
#include "model/split/deflate/budget.hpp"
#include "model/split/deflate/parser.hpp"
#include "model/split/deflate/remake.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"

namespace kbzip::test {
namespace {

/// Takes a whole stream apart, remakes it, and returns the size of its corrections.
size_t corrections_for(const Data& stream, View plain, const deflate::Settings& hint = {}) {
  const deflate::Parsed parsed = deflate::parse(stream, 0, {}, {SIZE_MAX, kMiB, deflate::kMostBlocksInPiece});
  EXPECT_TRUE(parsed.is_finished());
  EXPECT_TRUE(same(parsed.plain, plain));
  deflate::StepAllowance steps;
  const auto instructions = deflate::write_instructions(stream, 0, parsed, hint, SIZE_MAX / 2, steps);
  if (!instructions) return SIZE_MAX;
  EXPECT_TRUE(same(deflate::remake(instructions->outline, instructions->corrections, plain, 0), stream));
  return instructions->corrections.size();
}

TEST(Deflate, ZlibIsNearlyFreeAtEveryLevel) {
  for (const char* name : {"prose", "table", "runs", "x86"}) {
    const Data plain = sample(name, 90000);
    for (int level = 0; level <= 9; ++level) {
      const Data stream = deflate_of(plain, {.level = level});
      EXPECT_LE(corrections_for(stream, plain), 20 + stream.size() / 200) << name << " " << level;
    }
  }
}

TEST(Deflate, TheTableOfDistancesIsTheRfcs) {
  EXPECT_EQ(deflate::distance_symbol_of({}), deflate::kDistanceSymbols);
  for (u32 distance = 1; distance <= deflate::kWindow; ++distance)
    ASSERT_EQ(deflate::distance_symbol_of({3, static_cast<u16>(distance)}), deflate::code_distance(distance).symbol);
}

TEST(Deflate, EverySettingOfZlibIsRemade) {
  Random random(1);
  const std::vector<std::string> names = sample_names();
  const auto among = [&](int lowest, int highest) {
    return lowest + static_cast<int>(random.below(highest - lowest + 1));
  };
  for (int round = 0; round < 120; ++round) {
    const Data plain = sample(names[random.below(names.size())], random.below(40000), round);
    const ZlibSettings settings{among(0, 9), among(Z_DEFAULT_STRATEGY, Z_FIXED), among(9, 15), among(1, 9),
                                among(Z_NO_FLUSH, Z_FULL_FLUSH)};
    EXPECT_LT(
        corrections_for(deflate_of(plain, settings), plain, {.window_bits = static_cast<u8>(settings.window_bits)}),
        SIZE_MAX)
        << round;
  }
}

TEST(Deflate, TheQuickSearchFindsWhatThePlainOneDoes) {
  Random random(3);
  for (const char* name : {"prose", "table", "runs", "x86", "photo", "fasta", "fibonacci", "mixed"}) {
    const Data plain = join({sample(name, 70000), Data(random.below(40000)), sample(name, 9000)});
    for (u8 level = deflate::kFirstLazyLevel; level <= 9; ++level) {
      const deflate::Settings settings{level, static_cast<deflate::Strategy>(random.below(2)),
                                       static_cast<u8>(15 - random.below(2) * random.below(7)),
                                       static_cast<u8>(8 + random.below(9))};
      deflate::Matcher quick(plain, 0, settings);
      deflate::Matcher oracle(plain, 0, settings, true);
      while (oracle.left() > 0) {
        const deflate::Token token = oracle.predict().token;
        ASSERT_EQ(quick.predict().token, token) << name << " " << int{level} << " at " << oracle.position();
        quick.pass(token);
        oracle.pass(token);
      }
    }
  }
}

TEST(Deflate, LibdeflateIsRemade) {
  const Data plain = sample("mixed", 60000);
  for (int level = 1; level <= 12; ++level) {
    libdeflate_compressor* const compressor = libdeflate_alloc_compressor(level);
    Data stream(2 * plain.size());
    stream.resize(libdeflate_deflate_compress(compressor, plain.data(), plain.size(), stream.data(), stream.size()));
    libdeflate_free_compressor(compressor);
    EXPECT_LT(corrections_for(stream, plain), stream.size() / 2) << level;
  }
}

TEST(Deflate, OddStreamsAreRemade) {
  LowBitWriter out;
  const auto put = [&](std::initializer_list<std::pair<u64, unsigned>> fields) {
    for (const auto& [bits, count] : fields) out.put(bits, count);
  };
  put({{0, 3}, {0x15, 5}, {0xFFFF0000, 32}});  // Stored and empty, with padding that is not 0.
  put({{2, 3}, {0, 7}});                       // Fixed and empty.
  put({{0, 3}, {7, 3}, {0xFFFE0001, 32}, {'x', 8}});
  // A dynamic block whose only codes are 00 for byte 0 and 01 for its end, and that has none for distances.
  put({{5, 3}, {0, 10}, {12, 4}, {0, 6}, {2, 3}, {2, 3}, {0, 33}, {2, 3}});
  put({{2, 2}, {1, 2}, {138 - 11, 7}, {1, 2}, {117 - 11, 7}, {2, 2}, {0, 2}});
  put({{0, 6}, {2, 2}});
  out.put((1U << out.bits_to_byte()) - 1, out.bits_to_byte());
  EXPECT_LT(corrections_for(copy_of(out.finish()), Data{'x', 0, 0, 0}), 40);
}

TEST(Deflate, IsFoundInEveryWrapperAnywhere) {
  const Data plain = sample("prose", 60000);
  const Data noise = sample("noise", 5001);
  const size_t alone = compress(plain).size();
  const Data halves = join({gzip_of(View(plain).first(30000)), gzip_of(View(plain).subspan(30000))});
  const Data pdf = join({bytes_of("<< /Filter /FlateDecode >>\nstream\r\n"), zlib_of(plain, {.window_bits = 12})});
  for (const Data& file : {gzip_of(plain), halves, zlib_of(plain), zip_entry_of("a.txt", plain), pdf}) {
    EXPECT_LT(round_trip(file).size(), alone + 300);
    EXPECT_LT(round_trip(join({noise, file, sample("noise", 5001, 2)})).size(), alone + 2 * noise.size() + 600);
  }
}

TEST(Deflate, WhatItHoldsIsPlannedLikeAnyInput) {
  const Data table = sample("table", 300000);
  EXPECT_LT(round_trip(zip_entry_of("a.jar", zip_entry_of("a.csv", table))).size(), compress(table).size() * 11 / 10);
  EXPECT_TRUE(splits_in(round_trip(sample("png", 200000))).contains("scanlines"));
}

TEST(Deflate, DamagedAndUnfinishedStreamsComeBack) {
  Random random(2);
  const Data file = gzip_of(sample("prose", 50000), {.memory_level = 3});
  for (int round = 0; round < 30; ++round) {
    Data changed = file;
    changed[random.below(changed.size())] ^= 1U << random.below(8);
    changed.resize(changed.size() - random.below(round % 2 * changed.size() + 1));
    round_trip(changed);
  }
}

TEST(Deflate, AStreamBeyondTheLargestMegablockIsUndoneInPieces) {
  const Data file = gzip_of(sample("log", 9 * kMiB), {.level = 1});
  // An opened megablock is no larger than the window.
  const Data archive = round_trip(file, "thorough=yes window=8M");
  EXPECT_LT(archive.size(), file.size() * 6 / 10);
  EXPECT_GT(info_of(archive).windows[0].megablocks.size(), 1);
}

TEST(Deflate, TheBudgetOpensTheBestStreamsAndThoroughOpensAll) {
  const Data text = gzip_of(sample("prose", 400000));
  const Data file = join({gzip_of(sample("counted", 16 * kMiB), {.level = 4}), text});
  const auto closed_under = [&](const std::string& words) {
    Options options = options_from(words);
    u64 closed = 0;
    options.on_window = [&](const WindowInfo& window) {
      closed += window.closed_streams;
      const auto holds_the_text = [&](const MegablockInfo& part) {
        return part.ranges.back().offset + part.ranges.back().length == file.size();
      };
      EXPECT_EQ(std::ranges::find_if(window.megablocks, holds_the_text)->splits.at(0), "deflate") << words;
    };
    EXPECT_TRUE(same(decompress(compress(file, options)), file));
    return closed;
  };
  EXPECT_EQ(closed_under(""), 1);
  EXPECT_EQ(closed_under("thorough=yes"), 0);
}

TEST(Deflate, AStreamWithVeryLongChainsStaysClosedUnlessThereIsTime) {
  // With two letters, every search has thousands of candidates.
  Data letters = sample("noise", 600'000);
  for (u8& letter : letters) letter = 'a' + letter % 2;
  const Data stream = gzip_of(letters, {.level = 9});
  const deflate::Parsed parsed = deflate::parse(View(stream).subspan(10), 0, {}, {SIZE_MAX, letters.size(), SIZE_MAX});
  const auto write_within = [&](deflate::StepAllowance& steps) {
    return deflate::write_instructions(View(stream).subspan(10), 0, parsed, {.level = 9}, stream.size(), steps);
  };
  deflate::StepAllowance ample;
  ASSERT_TRUE(write_within(ample));
  const u64 needed = UINT64_MAX - ample.left;
  deflate::StepAllowance scarce{needed / 10};
  EXPECT_FALSE(write_within(scarce));
  EXPECT_TRUE(scarce.is_spent);
  EXPECT_GT(scarce.left, needed / 20) << "It must give up early";

  for (const bool thorough : {false, true}) {
    Options options;
    options.thorough = thorough;
    u64 closed = 0;
    options.on_window = [&](const WindowInfo& window) { closed += window.closed_streams; };
    EXPECT_TRUE(same(decompress(compress(stream, options)), stream));
    EXPECT_EQ(closed, thorough ? 0 : 1);
  }
}

TEST(Deflate, GreedyLevelsCostLittleBeyondTheirFirstPiece) {
  const Data plain = sample("prose", 1200000);
  const size_t alone = compress(plain).size();
  for (const int level : {1, 2, 3})
    EXPECT_LT(round_trip(gzip_of(plain, {.level = level})).size(), alone * 106 / 100) << level;
}

TEST(Deflate, AStreamIsOpenedInEveryWindowThatItCrosses) {
  // The stream stores the inner one as it is, so that its header is the last in the first window.
  const Data inner = join({sample("noise", 70'000), gzip_of(sample("prose", 9000, 2)), sample("noise", 70'000, 2)});
  const Data plain = join({sample("prose", 300'000, 3), inner, sample("log", 4'000'000)});
  const size_t alone = compress(plain, options_from("window=1M")).size();
  const Data gzip = gzip_of(plain);
  for (const Data& file : {gzip, zip_entry_of("a", plain), tar_of({{"a", sample("prose", 999)}, {"b.gz", gzip}})}) {
    const Data archive = round_trip(file, "window=256K thorough=yes");
    const ArchiveInfo info = info_of(archive);
    ASSERT_GT(info.windows.size(), 3U);
    for (const WindowInfo& window : std::span(info.windows).first(info.windows.size() - 1)) {
      const auto is_opened = [](const MegablockInfo& part) { return std::ranges::count(part.splits, "deflate") != 0; };
      EXPECT_TRUE(std::ranges::any_of(window.megablocks, is_opened)) << window.original.offset;
    }
    EXPECT_LT(archive.size(), (alone + file.size()) / 2);
    Trickle pipe(file);
    Data piped;
    VectorSink sink(piped);
    compress(pipe, sink, options_from("window=256K thorough=yes threads=1"));
    EXPECT_TRUE(same(piped, archive));
  }
}

TEST(Deflate, TheBudgetGoesToTheBestSectionsOfALongStream) {
  // The first half hardly shrank, as packed files in a tar do.
  std::vector<deflate::FoundStream> streams(1);
  for (size_t i = 0; i < 40; ++i) {
    deflate::DeflatePiece& piece = streams[0].pieces.emplace_back();
    piece.runs = {{i * 100'000, (i + 1) * 100'000}};
    piece.history = Bytes(1, 0);
    piece.plain_size = i < 20 ? 105'000 : 250'000;
  }
  const Repeats none;
  std::atomic<u64> closed = 0;
  Scan scan{{}, {}, {}, none, in_turn(), 1'050'000, SIZE_MAX, false};
  scan.work_allowance = 12 * deflate::work_for(streams[0].pieces.back());
  scan.closed_streams = &closed;
  deflate::keep_within_budget(streams, scan);
  ASSERT_EQ(streams[0].pieces.size(), 12U);
  EXPECT_GE(streams[0].pieces.front().span().begin, 2'000'000U);
  EXPECT_EQ(closed, 1U);
}

TEST(Deflate, ALongStreamComesBackWhereverItIsCutOrDamaged) {
  Random random(1);
  for (int round = 0; round < 30; ++round) {
    Data file = gzip_of(sample("prose", 300'000), {.level = round % 10, .memory_level = 1 + round % 4});
    file[random.below(file.size())] ^= round % 2;
    round_trip(file, "split=deflate window=" + std::to_string(9000 + random.below(30'000)));
  }
}

TEST(Deflate, PhotosInAStreamGetTheirModel) {
  const Data photo = sample("jpeg", 1'200'000);
  EXPECT_LT(round_trip(gzip_of(photo), "thorough=yes").size(), compress(photo).size() * 105 / 100);
}

TEST(Deflate, APictureKeepsItsFiltersUndoneInEveryMegablock) {
  constexpr size_t kWidth = 800;
  const Data photo = sample("photo", 9 * kMiB);
  const Data file = png_of(View(photo).last(3 * kWidth * 3900), kWidth);
  const ArchiveInfo info = info_of(round_trip(file, "thorough=yes"));
  ASSERT_GT(info.windows[0].megablocks.size(), 1);
  for (const MegablockInfo& part : info.windows[0].megablocks)
    EXPECT_EQ(std::ranges::count(part.splits, "scanlines"), 1);
}

TEST(Deflate, IsFoundInAPictureWhoseChunksAreCutAnywhere) {
  const Data stream = zlib_of(sample("prose", 30000));
  Data file = bytes_of("\x89PNG\r\n\x1A\n");
  size_t at = 0;
  for (const size_t size : {size_t{0}, size_t{1}, size_t{1}, size_t{3}, stream.size() - 5}) {
    file = join({file, big_endian(size, 4), bytes_of("IDAT"), part_of(stream, {at, size}), Data(4)});
    at += size;
  }
  EXPECT_LT(round_trip(file).size(), file.size() * 95 / 100);
}

TEST(Deflate, AStreamInsideAPictureDoesNotCostItsLayout) {
  Data photo = sample("photo", 200000);
  const size_t without = compress(photo).size();
  std::ranges::copy(zlib_of(sample("prose", 2000)), photo.begin() + 100000);
  EXPECT_LT(round_trip(photo).size(), without + 4000);
}

TEST(Samples, OfThreeBytesAreGuessedAndPaddingCostsNothing) {
  const Data sound = sample("sound", 400044);
  Data padded;
  for (size_t at = 44; at < sound.size(); at += 2) padded.insert(padded.end(), {0, sound[at], sound[at + 1]});
  EXPECT_LT(round_trip(padded).size(), compress(sound).size() * 110 / 100);
}

TEST(Tar, HeadersCostLittle) {
  std::vector<Member> members;
  Data contents;
  for (size_t i = 0; i < 400; ++i) {
    members.push_back({"project/src/file" + std::to_string(i) + ".txt", sample("prose", 200 + i, i)});
    contents = join({contents, members.back().bytes});
  }
  const Data archive = tar_of(members);
  EXPECT_LT(round_trip(archive).size(), compress(contents).size() + 5 * members.size());
  // The second window starts within a member.
  const ArchiveInfo info = info_of(round_trip(archive, "window=200001"));
  EXPECT_EQ(info.windows.at(1).megablocks.back().splits, std::vector<std::string>{"tar"});
}

TEST(Tar, MixedSmallFilesCostWhatTheyDoAlone) {
  std::vector<Member> members;
  size_t apart = 0;
  for (const u64 seed : {1, 2}) {
    for (const char* name : {"prose", "visits", "sound", "photo", "fasta", "xml", "gzip", "decimal-floats"}) {
      members.push_back({name + std::to_string(seed), sample(name, 70001, seed)});
      apart += compress(members.back().bytes).size();
    }
  }
  EXPECT_LE(round_trip(tar_of(members)).size(), apart * 103 / 100);
}

}  // namespace

}  // namespace kbzip::test

// Headers, limits and kernels of the splits and codecs that know a kind of content.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/codec/cm/cm_codec.hpp"
#include "model/split/planes/stride.hpp"
#include "model/split/repeats/anchors.hpp"
#include "model/split/samples/headers/headers.hpp"
#include "model/split/samples/predictor.hpp"
#include "model/split/signature_scan.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"

namespace kbzip::test {
namespace {

using samples::StatedArrays;

testing::AssertionResult states(void (*read)(View, StatedArrays&), Data file, u64 offset, u64 size,
                                const ArrayShape& shape) {
  file.resize(8 * kKiB);
  StatedArrays arrays;
  read(file, arrays);
  if (arrays.size() != 1) return testing::AssertionFailure() << arrays.size() << " arrays";
  if (arrays[0].offset == offset && arrays[0].size == size && arrays[0].shape == shape)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << arrays[0].size << " bytes at " << arrays[0].offset << " in rows of "
                                     << arrays[0].shape.row;
}

Data words(std::initializer_list<u64> values, size_t width, Data (*spell)(u64, size_t)) {
  Data all;
  for (const u64 value : values) all = join({all, spell(value, width)});
  return all;
}

TEST(Headers, OfSound) {
  EXPECT_TRUE(states(samples::read_wav, wav_of(Data(400)), 44, 400, {2, 2, 0, 0, Number::kSigned}));
  const Data aiff = join({bytes_of("FORM....AIFFCOMM"), words({0, 18, 1, 0, 100, 24, 0, 0, 0, 0, 0}, 2, big_endian),
                          bytes_of("SSND"), big_endian(308, 4)});
  EXPECT_TRUE(states(samples::read_aiff, aiff, 54, 300, {3, 1, 0, 0, Number::kSigned, true}));
}

TEST(Headers, OfPictures) {
  EXPECT_TRUE(states(samples::read_pnm, bytes_of("P5\n# 1 2\n30 20\n65535\n"), 21, 1200,
                     {2, 1, 30, 0, Number::kUnsigned, true}));
  const Data bmp = join({bytes_of("BM"), words({0, 0, 54, 40, 33, 0U - 10, 1 + (24U << 16U), 0}, 4, little_endian)});
  EXPECT_TRUE(states(samples::read_bmp, bmp, 54, 1000, {1, 3, 33, 0, Number::kUnsigned, false, 1}));
  const Data tiff =
      join({bytes_of("II"),
            words({42, 8, 0, 4, 256, 3, 1, 0, 50, 0, 257, 3, 1, 0, 9, 0, 258, 3, 1, 0, 16, 0, 273, 4, 1, 0, 200, 0}, 2,
                  little_endian)});
  EXPECT_TRUE(states(samples::read_tiff, tiff, 200, 900, {2, 1, 50}));
}

TEST(Headers, OfScientificArrays) {
  EXPECT_TRUE(states(samples::read_numpy, numpy_of(">i2", "(5, 6, 7, 3)", {}), 128, 1260,
                     {2, 3, 7, 42, Number::kSigned, true}));
  std::string fits;
  for (std::string card : {"SIMPLE  = T", "BITPIX  = -32", "NAXIS   = 2", "NAXIS1  = 30", "NAXIS2  = 20", "END"}) {
    card.resize(80, ' ');
    fits += card;
  }
  EXPECT_TRUE(states(samples::read_fits, bytes_of(fits), 2880, 2400, {4, 1, 30, 0, Number::kFloat, true}));
  const Data netcdf =
      join({bytes_of("CDF\x01"),
            words({0, 10, 2, 1, 0, 20, 1, 0, 30, 0, 0, 11, 1, 1, 0, 2, 0, 1, 0, 0, 6, 4800, 96}, 4, big_endian)});
  EXPECT_TRUE(states(samples::read_netcdf, netcdf, 96, 4800, {8, 1, 30, 0, Number::kFloat, true}));
  const Data tensors =
      bytes_of(R"({"a":{"dtype":"BF16","data_offsets":[0,60]},"b":{"dtype":"BF16","data_offsets":[60,100]}})");
  EXPECT_TRUE(states(samples::read_safetensors, join({little_endian(tensors.size(), 8), tensors}), 8 + tensors.size(),
                     100, {2, 1, 0, 0, Number::kBrainFloat}));
}

TEST(Headers, ThatLieCostNoData) {
  Random random(1);
  for (const char* name : {"sound", "photo", "decimal-floats", "elf-x86", "tar", "png"}) {
    for (int round = 0; round < 12; ++round) {
      Data data = sample(name, 20000);
      data[2 + random.below(126)] = random.below(256);
      round_trip(data);
    }
  }
}

TEST(Headers, OfPeAndMachOFindTheCode) {
  const Data code = sample("x86", 60000);
  Data pe =
      join({bytes_of("MZ"), Data(58), little_endian(64, 4), bytes_of("PE"), words({0, 0x8664, 1}, 2, little_endian),
            Data(32), words({code.size(), 512, 0, 0, 0, 0x20000000}, 4, little_endian)});
  Data mach_o =
      join({words({0xFEEDFACF, 0x01000007, 0, 0, 1, 0, 0, 0, 0x19, 152}, 4, little_endian), Data(56),
            little_endian(1, 8), Data(40), words({code.size(), 0, 512, 0, 0, 0, 0x80000000}, 4, little_endian)});
  for (Data header : {pe, mach_o}) {
    header.resize(512);
    EXPECT_TRUE(splits_in(round_trip(join({sample("prose", 777), header, code}))).contains("instructions"));
  }
}

TEST(Floats, EveryBitComesBack) {
  for (const char* name : {"decimal-floats", "measured-floats", "weights"}) {
    Data data = sample(name, 100000);
    size_t at = 4000;
    for (const u32 word : {0x7FC00001U, 0xFFA12345U, 0x7F800000U, 0xFF800000U, 0x80000000U, 1U, 0x7CF00000U}) {
      at += 4000;
      store(&data[at], word);
    }
    EXPECT_FALSE(splits_in(round_trip(data)).empty()) << name;
  }
}

TEST(Limits, ExtremeTextIsSplitOrDeclinedAndComesBack) {
  constexpr size_t kCount = 40000;
  std::array<std::string, 6> texts;
  for (size_t i = 0; i < kCount; ++i) {
    texts[0] += "{\"key" + std::to_string(i) + "\":1}\n";
    texts[1] += "<tag" + std::to_string(i) + ">";
    texts[2] += "[{\"a\":";
    texts[3] += std::to_string(i % 7) + (i == kCount / 2 ? "\n" : ",");
    texts[4] += "k" + std::to_string(i) + "=v ";
  }
  texts[5] = "a,\"" + std::string(10 * kCount, 'x');
  for (const std::string& text : texts) {
    for (const char* words : {"", "split=records", "split=markup"}) round_trip(as_view(text), words);
  }
}

TEST(Kernels, SignaturesAreFoundAsByAPlainSearch) {
  const std::vector<std::string_view> signatures{"ab", "bba", "\xFF\x01", "abab"};
  Random random(1);
  Data data(5000);
  for (u8& byte : data) byte = "ab\xFF\x01"[random.below(4)];
  for (const Tier tier : usable_tiers()) {
    for (int round = 0; round < 20; ++round) {
      const size_t begin = random.below(100);
      const size_t end = data.size() - random.below(70);
      std::set<std::pair<size_t, size_t>> expected;
      for (size_t at = begin; at < end; ++at) {
        for (size_t i = 0; i < signatures.size(); ++i) {
          if (as_text(data).substr(at).starts_with(signatures[i])) expected.emplace(at, i);
        }
      }
      std::set<std::pair<size_t, size_t>> found;
      for (const SignatureHit& hit : find_signatures(data, begin, end, signatures, tier))
        found.emplace(hit.position, hit.signature);
      ASSERT_EQ(found, expected);
    }
  }
}

TEST(Kernels, MoreSignaturesThanBucketsAreAllFound) {
  Random random(2);
  std::vector<std::string> texts(40);
  std::string data;
  std::set<std::pair<size_t, size_t>> planted;
  for (size_t i = 0; i < texts.size(); ++i) {
    texts[i].resize(2 + i % 7);
    for (char& letter : texts[i]) letter = static_cast<char>(1 + random.below(255));
    data.append(1 + random.below(40), '\0');
    planted.emplace(data.size(), i);
    data += texts[i];
  }
  const std::vector<std::string_view> signatures(texts.begin(), texts.end());
  for (const Tier tier : usable_tiers()) {
    std::set<std::pair<size_t, size_t>> found;
    for (const SignatureHit& hit : find_signatures(as_view(data), 0, data.size(), signatures, tier))
      found.emplace(hit.position, hit.signature);
    EXPECT_EQ(found, planted);
  }
}

std::vector<u32> anchors_in(View data, size_t begin, Tier tier) {
  Array<u32> anchors;
  dispatch(tier, [&]<Tier kTier> { anchor_kernel<kTier>(data, begin, data.size(), anchors); });
  return {anchors.begin(), anchors.end()};
}

TEST(Kernels, AnchorsAreTheSameOnEveryTier) {
  Random random(3);
  for (const char* name : {"prose", "noise", "table", "grid"}) {
    const Data data = join({sample(name, 3000 + random.below(300)), Data(700, 0), Data(700, '+')});
    const size_t begin = random.below(100);
    for (const Tier tier : usable_tiers())
      EXPECT_EQ(anchors_in(data, begin, tier), anchors_in(data, begin, Tier::kScalar)) << name;
  }
}

TEST(Kernels, SparseAnchorsAreTheSameOnEveryTier) {
  const Data data = join({sample("noise", 50'001), Data(700, 0), sample("prose", 50'000)});
  const auto sparse_anchors = [&](Tier tier) {
    Array<u32> anchors;
    dispatch(tier, [&]<Tier kTier> { sparse_anchor_kernel<kTier>(data, 0, data.size(), anchors); });
    return std::vector<u32>(anchors.begin(), anchors.end());
  };
  EXPECT_NEAR(sparse_anchors(Tier::kScalar).size(), data.size() >> kSparseAnchorBits, 100);
  for (const Tier tier : usable_tiers()) EXPECT_EQ(sparse_anchors(tier), sparse_anchors(Tier::kScalar));
}

/// The other tests run the tiers that the machine has, and would pass in silence on the rest.
class EachTier : public testing::TestWithParam<Tier> {};
INSTANTIATE_TEST_SUITE_P(Vector, EachTier, testing::Values(Tier::kAvx2, Tier::kAvx512),
                         [](const auto& info) { return info.param == Tier::kAvx2 ? "avx2" : "avx512"; });

TEST_P(EachTier, IsTested) {
  if (GetParam() > active_tier()) GTEST_SKIP() << "this CPU lacks the tier";
  EXPECT_EQ(std::ranges::count(usable_tiers(), GetParam()), 1);
}

TEST(Kernels, ACopyGetsItsAnchorsAtTheSamePlaces) {
  constexpr size_t kSize = 64'000;
  constexpr u32 kShift = 77;
  const Data text = sample("noise", kSize);
  const std::vector<u32> original = anchors_in(text, 0, active_tier());
  const std::vector<u32> shifted = anchors_in(join({Data(kShift, 0), text}), 0, active_tier());
  EXPECT_NEAR(original.size(), kSize >> kAnchorBits, 200);
  const auto is_lost = [&](u32 anchor) { return !std::ranges::binary_search(shifted, anchor + kShift); };
  // A step that has no anchor is given one, which depends on where the steps start.
  EXPECT_LE(std::ranges::count_if(original, is_lost), 2);
}

TEST(Kernels, ThePredictorIsAPlainWeightedSum) {
  constexpr size_t kMargin = 64;
  Random random(2);
  for (int round = 0; round < 60; ++round) {
    const unsigned bits = 8 + 8 * random.below(4);
    const auto wrap = [=](u64 value) { return static_cast<i32>(value << (32 - bits)) >> (32 - bits); };
    const size_t count = 1 + random.below(200);
    std::vector<i32> values(count + 2 * kMargin);
    for (size_t i = 0; i < kMargin + count; ++i) values[i] = wrap(random.below(UINT32_MAX));
    std::vector<i64> distances(random.below(12));
    std::vector<i32> weights;
    for (i64& distance : distances) {
      distance = 1 + static_cast<i64>(random.below(round % 2 == 0 ? 10 : kMargin));
      weights.push_back(static_cast<i32>(random.below(2 * samples::kHeaviest)) - samples::kHeaviest);
    }
    std::vector<u32> expected(count);
    for (size_t i = 0; i < count; ++i) {
      i64 sum = 2048;
      for (size_t tap = 0; tap < weights.size(); ++tap) sum += i64{weights[tap]} * values[kMargin + i - distances[tap]];
      expected[i] = zigzag<u32>(wrap(values[kMargin + i] - (sum >> 12)));
    }
    for (const Tier tier : usable_tiers()) {
      std::vector<u32> residuals(count + kMargin);
      std::vector<i32> restored = values;
      std::fill(restored.begin() + kMargin, restored.end(), 0);
      dispatch(tier, [&]<Tier kTier> {
        samples::PredictorKernels<kTier>::subtract({distances, weights}, bits, &values[kMargin], count,
                                                   residuals.data());
        samples::PredictorKernels<kTier>::add({distances, weights}, bits, residuals.data(), count, &restored[kMargin]);
      });
      residuals.resize(count);
      ASSERT_EQ(residuals, expected);
      ASSERT_EQ(restored, values);
    }
  }
}

TEST(Kernels, EveryTierMeasuresDistancesAlike) {
  const Data a = sample("noise", 300, 1);
  const Data b = sample("noise", 300, 2);
  u32 expected = 0;
  for (size_t size = 0; size < a.size(); ++size) {
    for (const Tier tier : usable_tiers())
      ASSERT_EQ(dispatch(tier, [&]<Tier kTier> { return distance_kernel<kTier>(a.data(), b.data(), size); }), expected);
    const int step = std::abs(a[size] - b[size]) % 128;
    expected += 2 * std::min(step, 128 - step);
  }
}

TEST(Kernels, EveryTierMixesAlike) {
  const Data block = sample("mixed", 6000);
  for (const StreamType& type : std::initializer_list<StreamType>{{},
                                                                  {Kind::kCode, {1}},
                                                                  {Kind::kCode, {4}},
                                                                  {Kind::kLetters},
                                                                  {Kind::kQualities, {1, 1, 50}},
                                                                  {Kind::kResiduals, {1, 1, 80}}}) {
    const Bytes packed = cm::encode(block, type, Tier::kScalar);
    for (const Tier tier : usable_tiers()) {
      EXPECT_TRUE(same(cm::encode(block, type, tier), packed));
      Data restored(block.size());
      cm::decode(packed, restored, tier);
      EXPECT_TRUE(same(restored, block));
    }
  }
}

}  // namespace

}  // namespace kbzip::test

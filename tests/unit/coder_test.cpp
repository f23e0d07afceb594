#include <lzma.h>

#include <array>

#include "base/arm64_filter.hpp"
#include "base/range_coder.hpp"
#include "model/codec/coder.hpp"
#include "model/codec/incompressible.hpp"
#include "model/codec/lzma/raw_stream.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

TEST(Coder, EachRestoresEverySample) {
  for (const Coder& coder : all_coders()) {
    const CoderId id = coder.id;
    for (const std::string& name : sample_names()) {
      for (const size_t size : {1, 2, 33000}) {
        const Data block = sample(name, size);
        Data restored(size);
        find_coder(id)->decode(find_coder(id)->encode(block, {}, options_from("level=1")), restored, Engine::kPresort);
        EXPECT_TRUE(same(restored, block)) << find_coder(id)->name << " " << name << " " << size;
      }
    }
  }
}

TEST(Coder, EachRefusesABlockOfAnotherSizeOrCutShort) {
  const Data block = sample("prose", 3000);
  for (const Coder& coder : all_coders()) {
    const CoderId id = coder.id;
    const Bytes packed = find_coder(id)->encode(block, {}, {});
    for (const auto& sizes :
         {std::pair<size_t, size_t>{packed.size(), 2000}, {packed.size(), 4000}, {packed.size() - 1, 3000}}) {
      Data out(sizes.second);
      EXPECT_FALSE(survives([&] { find_coder(id)->decode(View(packed).first(sizes.first), out, Engine::kPresort); }));
    }
  }
}

TEST(Coder, NoiseIsStoredButItsRepeatsAreNot) {
  const Data noise = sample("noise", 200000);
  EXPECT_TRUE(looks_incompressible(noise));
  EXPECT_EQ(encode_block(noise, {}, {}).coder, CoderId::kStored);
  EXPECT_EQ(encode_block(join({noise, noise}), {}, {}).coder, CoderId::kBzip2);
}

TEST(Coder, AutoTakesTheSmallest) {
  for (const char* name : {"prose", "x86", "repeats"}) {
    const Data block = sample(name, 40000);
    size_t smallest = SIZE_MAX;
    for (const CoderId id : mode_of(options_from("codec=auto")).coders)
      smallest = std::min(smallest, find_coder(id)->encode(block, {}, {}).size());
    EXPECT_LE(encode_block(block, {}, options_from("codec=auto")).packed.size(), smallest) << name;
  }
}

TEST(Coder, LzmaFiltersMachineCode) {
  const auto filter = [](const char* name) {
    return find_coder(CoderId::kLzma)->encode(sample(name, 9000), {}, {})[0];
  };
  EXPECT_EQ(filter("x86"), 4);
  EXPECT_EQ(filter("prose"), 0);
}

TEST(Coder, AnUnknownLzmaFilterNeedsANewerRelease) {
  Data out(1);
  EXPECT_TRUE(fails(ErrorKind::kNewerFormat, "filter 11", [&] {
    find_coder(CoderId::kLzma)->decode(Data{11, 0}, out, Engine::kPresort);
  }));
}

TEST(Coder, TheArm64FilterIsReversibleAndLiblzmas) {
  const Data code = sample("noise", 400001);
  Data filtered = code;
  filter_arm64(filtered, Targets::kAbsolute);
#ifdef LZMA_FILTER_ARM64
  lzma_options_lzma options = lzma::preset(0);
  const std::array<lzma_filter, 3> chain{
      {{LZMA_FILTER_ARM64, nullptr}, {LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, nullptr}}};
  Bytes theirs;
  Bytes ours;
  lzma::RawStream(lzma::RawStream::kEncode, &chain[0]).encode_all(code, theirs);
  lzma::RawStream(lzma::RawStream::kEncode, &chain[1]).encode_all(filtered, ours);
  EXPECT_TRUE(same(ours, theirs));
#endif
  filter_arm64(filtered, Targets::kRelative);
  EXPECT_TRUE(same(filtered, code));
}

TEST(RangeCoder, RestoresBitsAtExtremeProbabilities) {
  Random random(1);
  std::vector<std::pair<bool, u32>> steps(100000);
  for (auto& [bit, probability] : steps) {
    bit = random.below(2) != 0;
    probability = std::array<u64, 3>{1, 65535, 1 + random.below(65535)}[random.below(3)];
  }
  Bytes packed;
  RangeEncoder encoder(packed);
  for (const auto& [bit, probability] : steps) encoder.code(bit, probability);
  encoder.finish();
  RangeDecoder decoder(packed);
  for (const auto& [bit, probability] : steps) ASSERT_EQ(decoder.code(false, probability), bit);
  EXPECT_NO_THROW(decoder.finish());
}

TEST(Coder, PackedBytesAreToldFromOthers) {
  const Data noise = sample("noise", 300'000);
  const Data slightly_repeated = join({noise, part_of(noise, {0, 9000})});
  EXPECT_FALSE(looks_incompressible(slightly_repeated));
  EXPECT_TRUE(looks_nearly_incompressible(slightly_repeated));
  EXPECT_FALSE(looks_nearly_incompressible(join({noise, noise})));
  EXPECT_NEAR(packed_bytes_in(join({noise, sample("prose", 900'000)})), noise.size(), 10'000);
}

}  // namespace
}  // namespace kbzip::test

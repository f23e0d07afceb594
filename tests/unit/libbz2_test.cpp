#include "support/libbz2.hpp"

#include "api/libbz2/streams.hpp"
#include "support/checks.hpp"
#include "support/libbz2_pair.hpp"

namespace kbzip::test {
namespace {

BufferSizes sizes_up_to(size_t most, Random& random) {
  return [most, &random] { return most == 1 ? 1 : random.below(1 + random.below(most + 1)); };
}

TEST(Libbz2, DecompressesAlikeWithBuffersOfAnySize) {
  Random random(1);
  for (const char* name : {"prose", "awkward", "noise", "records"}) {
    for (const size_t most : {1, 9, 5000, 1'000'000}) {
      const Data data = sample(name, most < 10 ? random.below(9000) : 250'000);
      const Data archive = join({libbz2_compress(data, 1), bytes_of("BZh9 and what follows")});
      EXPECT_EQ(compare_decompression(archive, sizes_up_to(most, random)), std::nullopt) << name << most;
    }
  }
}

TEST(Libbz2, RefusesDamageAtTheSameCall) {
  Random random(1);
  const Data sound = libbz2_compress(join({sample("prose", 400), Data(300, 'a')}), 1);
  for (size_t bit = 0; bit < 8 * sound.size(); ++bit) {
    Data archive = sound;
    archive[bit / 8] ^= 1U << bit % 8;
    ASSERT_EQ(compare_decompression(archive, sizes_up_to(bit % 2 == 0 ? 2 : 900, random)), std::nullopt) << bit;
  }
}

TEST(Libbz2, CompressesAlikeWithBuffersOfAnySize) {
  Random random(1);
  for (const char* name : {"prose", "awkward", "noise"}) {
    for (const size_t most : {1, 20, 5000, 1'000'000}) {
      const Data data = sample(name, most < 100 ? random.below(2000) : 400'000);
      EXPECT_EQ(compare_compression(data, 1, sizes_up_to(most, random)), std::nullopt) << name << most;
    }
  }
  EXPECT_EQ(compare_compression({}, 9, sizes_up_to(9, random)), std::nullopt);
  EXPECT_EQ(compare_compression(Data(3'000'000), 1, sizes_up_to(kMiB, random)), std::nullopt);
}

TEST(Libbz2, RefusesTheSameArguments) {
  for (const int first : {-1, 0, 1, 2, 4, 5, 9, 10}) {
    for (const int second : {-1, 0, 1, 2, 250, 251}) {
      bz_stream real{};
      bz_stream own{};
      EXPECT_EQ(libbz2::compress_init(&own, first, 0, second), BZ2_bzCompressInit(&real, first, 0, second));
      bz_stream copy = own;
      EXPECT_EQ(libbz2::compress(&copy, BZ_FINISH), BZ_PARAM_ERROR);
      EXPECT_EQ(libbz2::compress_end(&own), BZ2_bzCompressEnd(&real));
      EXPECT_EQ(libbz2::decompress_init(&own, first, second), BZ2_bzDecompressInit(&real, first, second));
      EXPECT_EQ(libbz2::decompress_end(&own), BZ2_bzDecompressEnd(&real));
    }
  }
}

TEST(Libbz2, AnAllocatorThatFailsIsReported) {
  bz_stream stream{};
  stream.bzalloc = [](void* /*opaque*/, int /*count*/, int /*size*/) -> void* { return nullptr; };
  EXPECT_EQ(libbz2::compress_init(&stream, 9, 0, 0), BZ_MEM_ERROR);
  EXPECT_EQ(libbz2::decompress_init(&stream, 0, 0), BZ_MEM_ERROR);
}

}  // namespace
}  // namespace kbzip::test

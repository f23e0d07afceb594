#include "base/fail.hpp"
#include "container/parity/galois.hpp"
#include "container/parity/group_placer.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

Data repaired(View archive) {
  Data out;
  MemorySource source(archive);
  VectorSink sink(out);
  try {
    repair(source, sink);
  } catch (const Error&) {
    EXPECT_TRUE(out.empty());
    throw;
  }
  return out;
}

Data with_hole(Data archive, size_t at, size_t size, u8 filler = 0) {
  std::ranges::fill(slice(MutableView(archive), at, size), filler);
  return archive;
}

Data with_flips(Data archive, size_t count, Random& random) {
  for (; count > 0; --count) archive[random.below(archive.size())] ^= 1U << random.below(8);
  return archive;
}

Data protected_noise(size_t size, const std::string& words = "parity=5") {
  return compress(sample("noise", size), options_from("split=none cluster=none " + words));
}

TEST(Parity, TheLibraryAndItsTwinCombineAlike) {
  Random random(1);
  for (const size_t size : {64, 1024}) {
    parity::Matrix matrix(13, 57);
    for (u8& cell : matrix.cells) cell = random.below(256);
    const Data data = sample("noise", matrix.columns * size);
    std::vector<const u8*> inputs;
    for (size_t at = 0; at < data.size(); at += size) inputs.push_back(&data[at]);
    const auto result_of = [&](auto combine) {
      Data result(matrix.rows * size, 1);
      std::vector<u8*> outputs;
      for (size_t at = 0; at < result.size(); at += size) outputs.push_back(&result[at]);
      combine(matrix, inputs, outputs, size);
      return result;
    };
    EXPECT_EQ(result_of(parity::combine), result_of(parity::combine_portably));
  }
}

TEST(Parity, MendsTheUsualDamageForUnderSixPercent) {
  constexpr size_t kSize = 20'000'000;
  const Data archive = protected_noise(kSize);
  EXPECT_LT(archive.size(), protected_noise(kSize, "").size() * 106 / 100);
  Random random(1);
  Data sectors = archive;
  for (int i = 0; i < 50; ++i) sectors = with_hole(std::move(sectors), random.below(kSize), 4096);
  const Data ends = with_hole(with_hole(archive, 0, 64 * kKiB), archive.size() - 64 * kKiB, 64 * kKiB);
  for (const Data& damaged : {with_flips(archive, 100, random), sectors, ends, with_hole(archive, 12345, 900'000),
                              with_hole(archive, kSize - 100'000, 200'000), part_of(archive, {0, kSize + 200'000})})
    EXPECT_TRUE(same(repaired(damaged), archive));
}

TEST(Parity, EveryByteIsProtected) {
  const Data archive = compress(sample("prose", 1500), options_from("parity=5 window=1K"));
  for (size_t at = 0; at < archive.size(); ++at)
    ASSERT_TRUE(same(repaired(with_hole(archive, at, 1, ~archive[at])), archive)) << at;
}

TEST(Parity, MendsAHoleUpToTheLimitAndNeverGivesWrongBytes) {
  Random random(1);
  size_t refusals = 0;
  for (int round = 0; round < 60; ++round) {
    const size_t percent = std::array{1, 5, 10, 33, 100}[round % 5];
    const size_t size = 500'000 + random.below(200'000);
    const Data archive = protected_noise(size, "window=200K parity=" + std::to_string(percent));
    const size_t limit = size * percent / 100 / 4;
    const size_t at = round % 2 == 0 ? random.below(archive.size()) : size + random.below(archive.size() - size);
    if (percent > 1) {
      ASSERT_TRUE(same(repaired(with_hole(archive, at, limit)), archive)) << round;
    }
    const Data beyond = with_flips(with_hole(archive, random.below(size), random.below(8 * limit)), round, random);
    refusals += survives([&] { EXPECT_TRUE(same(repaired(beyond), archive)); }) ? 0 : 1;
  }
  EXPECT_GT(refusals, 10U);
}

TEST(Parity, EachGroupOfALongArchiveHasItsOwn) {
  for (const char* window : {"5M", "64M"}) {
    const Data archive = protected_noise(3 * parity::kGroupSize + 12345, std::string("parity=5 window=") + window);
    Data damaged = archive;
    for (size_t at = 0; at < archive.size(); at += 7 * kMiB) damaged = with_hole(std::move(damaged), at, 200'000);
    EXPECT_TRUE(same(repaired(damaged), archive));
    EXPECT_LT(info_of(archive).parity.size, 3 * parity::kGroupSize * 6 / 100);
  }
}

TEST(Parity, DecodingRepairsAsItReadsUnlessItCannotSeek) {
  const Data data = sample("mixed", 400'000);
  const Data archive = compress(data, options_from("parity=20 window=50K"));
  for (const size_t at : {size_t{0}, archive.size() / 2, archive.size() - 100}) {
    const Data damaged = with_hole(archive, at, 100, 0x55);
    Data out;
    MemorySource source(damaged);
    VectorSink sink(out);
    EXPECT_GT(decompress(source, sink).repaired_size, 90U);
    EXPECT_TRUE(same(out, data));
    Trickle pipe(damaged);
    EXPECT_THROW(decompress(pipe, sink), Error);
  }
}

TEST(Parity, RecoveryUsesItAsFarAsItGoes) {
  const Data archive = protected_noise(40'000'000, "parity=1 window=4M");
  const Data damaged = with_hole(with_hole(archive, 5'000'000, 100), 30'000'000, 1'000'000);
  EXPECT_TRUE(fails(ErrorKind::kDamaged, "bytes are missing", [&] { repaired(damaged); }));
  Data out;
  MemorySource source(damaged);
  VectorSink sink(out);
  EXPECT_GT(recover(source, sink).lost.at(0).offset, 20'000'000U);
}

TEST(Parity, ArchivesMayFollowOrHoldEachOther) {
  const Data inner = protected_noise(100'000);
  const Data outer = compress(with_hole(inner, 5000, 10), options_from("split=none parity=5"));
  const Data file = join({inner, compress(View()), outer, inner});
  Random random(1);
  EXPECT_TRUE(same(repaired(file), file));
  EXPECT_TRUE(same(repaired(with_flips(file, 5, random)), file));
}

TEST(Parity, SectorsThatCannotBeReadAreMended) {
  class BadDisk final : public Source {
   public:
    explicit BadDisk(View bytes) : bytes_(bytes) {}
    size_t read(MutableView buffer) override {
      if (position_ < 12288 && position_ + buffer.size() > 8192) throw Error(ErrorKind::kIo, "bad sector");
      const View part = slice(bytes_, position_, buffer.size());
      std::ranges::copy(part, buffer.begin());
      position_ += part.size();
      return part.size();
    }
    [[nodiscard]] std::optional<u64> size() const override { return bytes_.size(); }
    void seek(u64 offset) override { position_ = offset; }

   private:
    View bytes_;
    u64 position_ = 0;
  };
  const Data archive = protected_noise(200'000);
  BadDisk disk(archive);
  Data out;
  VectorSink sink(out);
  repair(disk, sink);
  EXPECT_TRUE(same(out, archive));
}

}  // namespace
}  // namespace kbzip::test

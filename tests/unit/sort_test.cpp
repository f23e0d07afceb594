#include <numeric>
#include <span>

#include "sort/counting_sort.hpp"
#include "sort/fallback_sort.hpp"
#include "sort/inverse_bwt.hpp"
#include "sort/last_column.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

struct Transformed {
  Data column;
  u32 origin = 0;
};

Transformed transform(const Data& block, Sorter sorter, Tier tier) {
  Transformed result{Data(block.size())};
  ForwardBwt().transform(block, result.column.data(), {{&result.origin, 1}}, sorter, tier);
  return result;
}

Data column_by_definition(const Data& block) {
  std::vector<Data> rotations(block.size(), block);
  for (size_t i = 0; i < block.size(); ++i)
    std::rotate(rotations[i].data(), &rotations[i][i], rotations[i].data() + block.size());
  std::sort(rotations.begin(), rotations.end());
  Data column;
  for (const Data& rotation : rotations) column.push_back(rotation.back());
  return column;
}

Data walk_chains(const Transformed& transformed) {
  LastColumn column;
  LastColumn::Writer writer = column.begin(transformed.column.size());
  for (auto run = transformed.column.begin(); run != transformed.column.end();) {
    const auto end = std::find_if(run, transformed.column.end(), [&](u8 byte) { return byte != *run; });
    writer.add(*run, (end - run) << LastColumn::kByteBits);
    run = end;
  }
  const std::span<u32> rows = dispatch(active_tier(), [&]<Tier kTier> { return column.link<kTier>(writer); });
  const View block = ChainWalk().invert(rows, transformed.origin, column.scratch());
  return {block.begin(), block.end()};
}

TEST(CountingSort, GivesThePermutationOfAStableSort) {
  Random random(1);
  for (const size_t count : {0, 1, 2, 1000}) {
    std::vector<u32> keys(count);
    for (u32& key : keys) key = random.below(17);
    std::vector<u32> expected(count);
    std::iota(expected.begin(), expected.end(), 0);
    std::stable_sort(expected.begin(), expected.end(), [&](u32 a, u32 b) { return keys[a] < keys[b]; });
    EXPECT_EQ(sorting_permutation(keys, 17), expected);
  }
}

TEST(Bwt, MatchesTheDefinitionOnSmallBlocks) {
  Random random(2);
  for (size_t round = 0; round < 400; ++round) {
    Data root(1 + random.below(60));
    for (u8& byte : root) byte = 254 + random.below(1 + round % 4);
    const Data block = round % 3 == 0 ? join({root, root, root}) : root;
    const Data expected = column_by_definition(block);
    ASSERT_EQ(transform(block, Sorter::kDivsufsort, Tier::kScalar).column, expected);
    for (const Tier tier : usable_tiers()) {
      const Transformed result = transform(block, Sorter::kPresort, tier);
      ASSERT_EQ(result.column, expected);
      ASSERT_EQ(walk_chains(result), block);
    }
  }
}

TEST(Bwt, LongTiesMayGoRoundTheEndOfTheBlock) {
  Random random(3);
  for (int round = 0; round < 1500; ++round) {
    Data block;
    for (u64 runs = 3 + random.below(9); runs > 0; --runs)
      block.insert(block.end(), 1 + 300 * random.below(3), random.below(3));
    const Data expected = transform(block, Sorter::kDivsufsort, Tier::kScalar).column;
    ASSERT_TRUE(same(transform(block, Sorter::kPresort, active_tier()).column, expected)) << round;
  }
}

TEST(Bwt, EveryTierAgreesWithDivsufsortAndIsUndone) {
  for (const std::string& name : sample_names()) {
    for (const size_t size : {4097, 60000, 60001}) {
      SCOPED_TRACE(name + " " + std::to_string(size));
      const Data block = sample(name, size);
      const Transformed expected = transform(block, Sorter::kDivsufsort, Tier::kScalar);
      for (const Tier tier : usable_tiers()) {
        const Transformed result = transform(block, Sorter::kPresort, tier);
        EXPECT_TRUE(same(result.column, expected.column));
        EXPECT_EQ(result.origin, expected.origin);
      }
      EXPECT_TRUE(same(walk_chains(expected), block));
    }
  }
}

TEST(Bwt, ABucketMayBeLongerThanTheScratch) {
  Random random(4);
  Data block;
  for (int field = 0; field < 60000; ++field) {
    block.insert(block.end(), {'\t', '|'});
    for (u64 digits = random.below(4); digits > 0; --digits) block.push_back('0' + random.below(10));
  }
  const Data expected = transform(block, Sorter::kDivsufsort, Tier::kScalar).column;
  for (const Tier tier : usable_tiers()) EXPECT_TRUE(same(transform(block, Sorter::kPresort, tier).column, expected));
}

TEST(Bwt, OrdinaryTextStaysWithinThePresortsBudget) {
  Data block = sample("prose", 100000);
  u32 origin = 0;
  EXPECT_EQ(ForwardBwt().transform(block, block.data(), {{&origin, 1}}), Sorter::kPresort);
}

TEST(Bwt, SampledRowsUndoIt) {
  for (const std::string& name : sample_names()) {
    for (const size_t size : {1, 63, 64, 65, 5000}) {
      const Data block = sample(name, size);
      Data column(size);
      std::vector<u32> rows(divide_up(size, 64));
      ForwardBwt().transform(block, column.data(), {rows, 6});
      invert_sampled(column, rows, 6);
      EXPECT_TRUE(same(column, block)) << name << " " << size;
    }
  }
}

TEST(Bwt, TheFallbackAndItsTwinSortAlike) {
  for (const char* name : {"prose", "awkward", "noise"}) {
    for (const size_t size : {1, 2, 77, 20000}) {
      Data text = sample(name, size);
      std::ranges::replace(text, 0, 1);
      text[0] = 0;
      std::vector<u32> expected(size);
      std::vector<u32> actual(size);
      sort_rotations(text, expected.data());
      sort_rotations_by_doubling(text, actual.data());
      EXPECT_EQ(actual, expected) << name << size;
    }
  }
}

}  // namespace
}  // namespace kbzip::test

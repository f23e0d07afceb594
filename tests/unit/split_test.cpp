#include "base/interner.hpp"
#include "model/split/records/column_decoder.hpp"
#include "model/split/registry.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"
#include "support/split_cases.hpp"

namespace kbzip::test {
namespace {

/// What a split writes before it ends or reports damage.
Data undo_split(const Split& split, const Parts& parts, size_t size) {
  const std::vector<View> streams(parts.streams.begin(), parts.streams.end());
  Data restored(size);
  ByteWriter out(restored);
  survives([&] { split.undo(parts.parameters, streams, out, in_turn()); });
  restored.resize(out.written());
  return restored;
}

class EachSplit : public testing::TestWithParam<Split> {};
INSTANTIATE_TEST_SUITE_P(All, EachSplit, testing::ValuesIn(all_splits().begin(), all_splits().end()),
                         [](const auto& info) { return std::string(info.param.name); });

TEST_P(EachSplit, IsExactWhateverItWasTrainedOn) {
  std::set<std::string> trained_on;
  for_each_split_case(GetParam(), 20000, [&](const std::string& name, const Data& data, const Parts& parts) {
    trained_on.insert(name);
    EXPECT_TRUE(same(undo_split(GetParam(), parts, data.size()), data)) << name;
  });
  EXPECT_EQ(trained_on.size(), sample_names().size());
}

TEST_P(EachSplit, IsExactOnEveryShortInput) {
  for (size_t size = 0; size < 140; ++size) {
    const Data data = sample(size % 2 == 0 ? "awkward" : "noise", size, size);
    EXPECT_EQ(undo_split(GetParam(), forced_transforms(GetParam(), data).front()(data), size), data);
  }
}

TEST_P(EachSplit, WritesOnlyRightBytesFromStreamsCutShort) {
  Random random(2);
  for (const std::string& name : sample_names()) {
    const Data data = sample(name, 9000);
    const Transform transform = forced_transforms(GetParam(), data).front();
    for (int round = 0; round < 8; ++round) {
      Parts parts = transform(data);
      Bytes& victim = parts.streams[random.below(parts.streams.size())];
      victim.resize(random.below(victim.size() + 1));
      ASSERT_TRUE(starts_with(data, undo_split(GetParam(), parts, data.size()))) << name;
    }
  }
}

TEST(Registry, GivesEachWordItsPublicBit) {
  EXPECT_EQ(options_from("split=numeric,columns,swap,tar").splits,
            kSplitNumeric | kSplitColumns | kSplitSwap | kSplitTar);
  EXPECT_EQ(options_from("split=lines,planes,repeats").splits, kSplitLines | kSplitPlanes | kSplitRepeats);
  EXPECT_EQ(options_from("split=deflate,markup,samples").splits, kSplitDeflate | kSplitMarkup | kSplitSamples);
  EXPECT_EQ(options_from("split=records,sequences,code").splits, kSplitRecords | kSplitSequences | kSplitCode);
  EXPECT_EQ(options_from("split=floats,indexes").splits, kSplitFloats | kSplitIndexes);
}

TEST(RecordsSplit, NumbersTheTextsOfAKeyThatAllHashAlike) {
  constexpr u32 kTexts = 700;
  records::DecodedColumn column{{}, Array<u32>(1, 0), {}, {}};
  for (u64 word = 0; column.text.size() < kTexts * sizeof word; ++word) {
    if (Interner::hash_of(little_endian(word, sizeof word)) % 2048 == 0) put_fixed(column.text, word);
  }
  column.text.append(copy_of(column.text));
  for (u32 cell = 0; cell < 2 * kTexts; ++cell) {
    column.starts.push_back((cell + 1) * sizeof(u64));
    column.cells.push_back(cell);
  }
  const Array<u32> numbers = records::number_cells(column);
  for (u32 cell = 0; cell < 2 * kTexts; ++cell) ASSERT_EQ(numbers[cell], cell % kTexts);
}

TEST(NumericSplit, FollowsThePaper) {
  const Data text(128, 'A');
  const Data numbers(64, '@');
  const Parts parts =
      find_split("numeric")->propose({.bytes = {}, .forced = true}).front()(join({text, numbers, text}));
  EXPECT_EQ(copy_of(parts.streams[0]), (Data{2, 1, 2}));
  EXPECT_EQ(copy_of(parts.streams[1]), join({text, text}));
  EXPECT_EQ(copy_of(parts.streams[2]), numbers);
}

TEST(SwapSplit, ReversesWholeGroupsOfFour) {
  EXPECT_EQ(
      copy_of(find_split("swap")->propose({.bytes = {}, .forced = true}).front()(as_view("abcdefghij")).streams[0]),
      bytes_of("dcbahgfeij"));
}

}  // namespace
}  // namespace kbzip::test

#include "split/registry.hpp"
#include "support/checks.hpp"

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
  Random random(1);
  const std::vector<std::string> names = sample_names();
  for (const std::string& name : names) {
    const Data trained_on = sample(name, 20000);
    const std::vector<Transform> transforms = GetParam().propose({.bytes = trained_on, .forced = true});
    ASSERT_FALSE(transforms.empty());
    for (const Transform& transform : transforms) {
      for (const Data& data : {trained_on, Data(), sample(name, 1 + random.below(70)), sample("awkward", 3001),
                               sample(names[random.below(names.size())], random.below(5000))}) {
        ASSERT_TRUE(same(undo_split(GetParam(), transform(data), data.size()), data)) << name;
      }
    }
  }
}

TEST_P(EachSplit, IsExactOnEveryShortInput) {
  for (size_t size = 0; size < 140; ++size) {
    const Data data = sample(size % 2 == 0 ? "awkward" : "noise", size, size);
    EXPECT_EQ(undo_split(GetParam(), GetParam().propose({.bytes = data, .forced = true}).front()(data), size), data);
  }
}

TEST_P(EachSplit, WritesOnlyRightBytesFromStreamsCutShort) {
  Random random(2);
  for (const std::string& name : sample_names()) {
    const Data data = sample(name, 9000);
    const Transform transform = GetParam().propose({.bytes = data, .forced = true}).front();
    for (int round = 0; round < 8; ++round) {
      Parts parts = transform(data);
      Bytes& victim = parts.streams[random.below(parts.streams.size())];
      victim.resize(random.below(victim.size() + 1));
      ASSERT_TRUE(starts_with(data, undo_split(GetParam(), parts, data.size()))) << name;
    }
  }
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

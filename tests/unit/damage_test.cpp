#include "base/checksum.hpp"
#include "container/kbz/window_restorer.hpp"
#include "support/subjects.hpp"

namespace kbzip::test {
namespace {

bool is_refused_or_right(View damaged, const Data& data) {
  try {
    return decompress(damaged, options_from("threads=1")) == data;
  } catch (const Error& error) {
    return error.kind() == ErrorKind::kDamaged || error.kind() == ErrorKind::kUnknownFormat ||
           error.kind() == ErrorKind::kNewerFormat;
  }
}

/// Frames lie at both ends, and the blocks between them are all alike.
std::vector<size_t> places_in(View archive, size_t end_step) {
  constexpr size_t kEnd = 120;
  constexpr size_t kPlacesBetween = 60;
  Random random(1);
  std::vector<size_t> places;
  for (size_t at = 0; at < archive.size();) {
    places.push_back(at);
    at += at < kEnd                    ? 1
          : at + kEnd > archive.size() ? end_step
                                       : 1 + random.below(2 * archive.size() / kPlacesBetween + 1);
    if (places.back() + kEnd <= archive.size()) at = std::min(at, archive.size() - kEnd + 1);
  }
  return places;
}

void expect_flips_to_show(const Data& archive, const Data& data, size_t end_step) {
  for (const size_t at : places_in(archive, end_step)) {
    Data damaged = archive;
    damaged[at] ^= 1U << (at * at / 3 % 8);
    ASSERT_TRUE(is_refused_or_right(damaged, data)) << at;
  }
}

void expect_cuts_to_show(View archive, size_t end_step) {
  for (const size_t size : places_in(archive, end_step))
    ASSERT_TRUE(fails(ErrorKind::kDamaged, "", [&] { decompress(archive.first(size)); })) << size;
}

TEST(DamagedFormats, EveryFlipAndCutAtBothEndsShows) {
  const Data data = sample("mixed", 4000);
  for (const char* words :
       {"window=3K", "window=3K cluster=matrix chunk=128 codec=auto", "format=lz level=0", "format=bz2"}) {
    const Data archive = compress(data, options_from(words));
    expect_flips_to_show(archive, data, 1);
    expect_cuts_to_show(archive, 1);
  }
}

TEST(DamagedFormats, AWrongChecksumOfTheOriginalIsRefused) {
  for (const Format format : {Format::kBz2, Format::kLz}) {
    Options options;
    options.format = format;
    Data forged = compress(sample("prose", 4000), options);
    forged[format == Format::kBz2 ? 10 : forged.size() - 20] ^= 1U;
    EXPECT_TRUE(fails(ErrorKind::kDamaged, "CRC", [&] { decompress(forged); }));
  }
}

// The end frame is the same under every model.
constexpr size_t kStepInEndFrame = 13;

using Damage = EachModel;
INSTANTIATE_TEST_SUITE_P(Registry, Damage, testing::ValuesIn(registry_names()), own_name);

TEST_P(Damage, AFlippedBitOrACutIsRefusedOrHarmless) {
  expect_flips_to_show(archive_, data_, kStepInEndFrame);
  expect_cuts_to_show(archive_, kStepInEndFrame);
}

TEST_P(Damage, ForgedChecksumsStillGiveNoWrongBytes) {
  MemorySource source(archive_);
  Input in(source);
  read_file_header(in);
  const Frame frame = read_frame(in);
  const Data payload = part_of(archive_, {in.position(), frame.header.payload_size});
  Random random(2);
  Executor in_turn;
  for (int round = 0; round < 120; ++round) {
    Data plan = copy_of(frame.body);
    Data packed = payload;
    Data& victim = round % 2 == 0 ? plan : packed;
    const size_t at = random.below(victim.size());
    victim[at] ^= 1 + random.below(255);
    try {
      StoredWindow window{frame.header, read_plan(plan, frame.header.size, packed.size())};
      const std::vector<View> blocks = cut_payload(window.plan, packed);
      size_t index = 0;
      for (Block& block : window.plan.repeat_map.blocks) block.checksum = hash32(blocks[index++]);
      for (Block& block : window.plan.header_list.blocks) block.checksum = hash32(blocks[index++]);
      for (Megablock& megablock : window.plan.megablocks) {
        for (Block& block : megablock.blocks) block.checksum = hash32(blocks[index++]);
      }
      const size_t size = frame.header.size;
      ASSERT_TRUE(same(decode_window(window, packed, 0, size, Engine::kPresort, in_turn), View(data_).first(size)));
    } catch (const Error& error) {
      ASSERT_TRUE(error.kind() == ErrorKind::kDamaged || error.kind() == ErrorKind::kNewerFormat) << error.what();
    }
  }
}

}  // namespace
}  // namespace kbzip::test

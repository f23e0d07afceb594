#include "model/split/jpeg/picture_coder.hpp"
#include "model/split/jpeg/row_coder.hpp"
#include "model/split/jpeg/scan_reader.hpp"
#include "model/split/jpeg/scan_writer.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"
#include "support/library_files.hpp"
#include "support/rare_files.hpp"

namespace kbzip::test {
namespace {

using jpeg::Model;

/// How much of the file the model stands for. That much has been decoded and compared.
size_t modelled_size(const Data& file, Model model = Model::kByRows) {
  const std::optional<jpeg::CodedPicture> coded = jpeg::encode_picture(file, model, in_turn());
  if (!coded) return 0;
  Data restored(coded->size);
  jpeg::decode_picture({coded->headers, coded->coefficients, coded->outline}, jpeg::Rules::kLenient, restored,
                       in_turn());
  EXPECT_TRUE(same(restored, View(file).first(coded->size)));
  return coded->size;
}

size_t find(const Data& file, std::string_view marker) { return as_text(file).find(marker); }

Data photo(u64 seed = 1) { return jpeg_of({.width = 640, .height = 480}, seed); }

TEST(Jpeg, EverySettingOfLibjpegIsModelledWhole) {
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    const int components = std::array{1, 3, 3, 4}[random.below(4)];
    const Data file = jpeg_of({.width = 1 + static_cast<unsigned>(random.below(120)),
                               .height = 1 + static_cast<unsigned>(random.below(120)),
                               .components = components,
                               .quality = std::array{1, 30, 75, 95, 100}[random.below(5)],
                               .across = 1 + static_cast<int>(random.below(3)),
                               .down = 1 + static_cast<int>(random.below(2)),
                               .is_progressive = random.below(2) == 0,
                               .restart_interval = std::array{0U, 0U, 1U, 7U}[random.below(4)]},
                              round);
    ASSERT_EQ(modelled_size(file, round % 2 == 0 ? Model::kByRows : Model::kStrong), file.size()) << round;
  }
}

TEST(Jpeg, ScansGoOnAcrossStrips) {
  for (const bool is_progressive : {false, true}) {
    const Data file = jpeg_of({.width = 2400, .height = 1300, .quality = 20, .is_progressive = is_progressive});
    EXPECT_EQ(modelled_size(file), file.size());
  }
}

TEST(Jpeg, EveryTierReadsAndWritesTheSameScans) {
  for (const bool is_progressive : {false, true}) {
    const Data file = jpeg_of({.width = 300, .height = 90, .quality = 97, .is_progressive = is_progressive});
    const jpeg::Picture picture = jpeg::read_picture(file, jpeg::ScanData::kPresent).value();
    for (const Tier tier : usable_tiers()) {
      jpeg::Strip strip(picture, 0, picture.mcu_rows);
      for (const jpeg::ScanHeader& scan : picture.scans) jpeg::ScanReading(picture, scan, file).read(strip, tier);
      for (const jpeg::ScanHeader& scan : picture.scans) {
        const jpeg::ScanReading original(picture, scan, file);
        const jpeg::ScanBits bits = dispatch(tier, [&]<Tier kTier> {
          return jpeg::write_scan_kernel<kTier>({picture, scan, {}, 0, file.size()}, strip);
        });
        ASSERT_EQ(8 * bits.bytes.size(), original.bit_count);
        EXPECT_TRUE(starts_with(original.bytes, View(bits.bytes).first(bits.bytes.size() - 1)));
      }
    }
  }
}

TEST(Jpeg, EveryTierCodesAnyCoefficientsByRowsAlike) {
  Random random(1);
  for (const unsigned width : {8U, 250U, 2600U}) {
    const Data file = jpeg_of({.width = width, .height = 130});
    const jpeg::Picture picture = jpeg::read_picture(file, jpeg::ScanData::kPresent).value();
    jpeg::Strip strip(picture, 0, picture.mcu_rows);
    for (jpeg::Plane& plane : strip.planes) {
      for (jpeg::Block& block : plane.blocks) {
        for (size_t k = random.below(65); k-- > 0;)
          block[k] = static_cast<std::int16_t>(random.below(65536)) >> random.below(20);
      }
    }
    const Bytes coded = jpeg::encode_rows_kernel<Tier::kScalar>(picture, strip);
    for (const Tier tier : usable_tiers()) {
      jpeg::Strip decoded(picture, 0, picture.mcu_rows);
      dispatch(tier, [&]<Tier kTier> {
        EXPECT_TRUE(same(jpeg::encode_rows_kernel<kTier>(picture, strip), coded));
        jpeg::decode_rows_kernel<kTier>(picture, coded, decoded);
      });
      for (size_t i = 0; i < strip.planes.size(); ++i)
        EXPECT_TRUE(std::ranges::equal(decoded.planes[i].blocks, strip.planes[i].blocks));
    }
  }
}

TEST(Jpeg, OrdinaryVariantsAreModelledWhole) {
  for (const Data& file : jpeg_variants()) EXPECT_EQ(modelled_size(file), file.size());
}

TEST(Jpeg, TheStrongModelIsSmaller) {
  const Data file = photo();
  const size_t quick = round_trip(file).size();
  EXPECT_LT(quick, file.size() * 9 / 10);
  EXPECT_LT(round_trip(file, "codec=ac").size(), quick);
}

TEST(Jpeg, PaddingMayBeZeros) {
  const Data file = jpeg_of({.restart_interval = 1});
  const Data padded = padded_with_zeros(file);
  ASSERT_NE(padded, file);
  EXPECT_EQ(modelled_size(padded), padded.size());
}

TEST(Jpeg, TablesMayBeRepeated) {
  const Data file = jpeg_of({});
  const Data twice = join({part_of(file, {0, find(file, "\xFF\xC0")}), part_of(file, {find(file, "\xFF\xDB"), kMiB})});
  EXPECT_EQ(modelled_size(twice), twice.size());
}

TEST(Jpeg, ACutOrDamagedPictureGainsAsFarAsItIsSound) {
  for (const bool is_progressive : {false, true}) {
    Data file = jpeg_of({.width = 640, .height = 480, .is_progressive = is_progressive});
    const size_t fault = file.size() * 2 / 3;
    EXPECT_GT(modelled_size(part_of(file, {0, fault})), fault * 9 / 10);
    std::fill_n(&file[fault], 100, 0xFF);
    EXPECT_GT(modelled_size(file), fault * 9 / 10);
  }
}

TEST(Jpeg, AnyDamageComesBack) {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    Data file = jpeg_of({.is_progressive = round % 2 == 0, .restart_interval = round % 3U});
    file[random.below(file.size())] ^= 1U << random.below(8);
    round_trip(file, "split=jpeg threads=1");
  }
}

TEST(Jpeg, WhatIsNotUnderstoodIsLeft) {
  EXPECT_EQ(modelled_size(jpeg_of({.is_arithmetic = true})), 0U);
  Data huge = jpeg_of({});
  std::fill_n(&huge[find(huge, "\xFF\xC0") + 5], 4, 0xFE);
  EXPECT_LT(round_trip(huge, "memory=48M").size(), huge.size() + 200);
}

TEST(Jpeg, ThumbnailsFurtherPicturesAndContainersAreFound) {
  const Data thumbnail = jpeg_of({.width = 400, .height = 300}, 2);
  for (const Data& file : {jpeg_of({.comment = thumbnail}), join({photo(1), sample("noise", 999), photo(2)}),
                           tar_of({{"a.jpg", photo()}}), zip_entry_of("a.jpg", join({photo(), Data(20000)}))})
    EXPECT_LT(round_trip(file).size(), round_trip(file, "split=no-jpeg").size() * 19 / 20);
}

TEST(Jpeg, AWindowEndsBeforeAPictureThatItWouldCut) {
  const Data file = photo();
  const size_t window = 4 * file.size();
  const Data before = sample("noise", window - file.size() / 2);
  const ArchiveInfo info = info_of(round_trip(join({before, file}), "window=" + std::to_string(window)));
  EXPECT_EQ(info.windows.at(0).original.length, before.size());
}

}  // namespace
}  // namespace kbzip::test

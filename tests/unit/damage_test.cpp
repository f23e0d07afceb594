#include "container/archive_reader.hpp"
#include "container/checksum.hpp"
#include "formats/kbz/window_decoder.hpp"
#include "formats/kbz/window_restorer.hpp"
#include "support/checks.hpp"

namespace kbzip::test {
namespace {

struct Subject {
  const char* sample;
  const char* words;
};

class Damage : public testing::TestWithParam<Subject> {
 protected:
  Data data_ = sample(GetParam().sample, 4000);
  Data archive_ = compress(data_, options_from(std::string("window=3K threads=1 ") + GetParam().words));

  [[nodiscard]] bool is_refused_or_right(View damaged) const {
    try {
      return decompress(damaged, options_from("threads=1")) == data_;
    } catch (const Error& error) {
      return error.kind() == ErrorKind::kDamaged || error.kind() == ErrorKind::kUnknownFormat ||
             error.kind() == ErrorKind::kNewerFormat;
    }
  }
};

INSTANTIATE_TEST_SUITE_P(EveryCodecAndSplit, Damage,
                         testing::Values(Subject{"prose", ""}, Subject{"prose", "codec=ac"},
                                         Subject{"x86", "codec=lzma"}, Subject{"noise", ""},
                                         Subject{"mixed", "split=numeric"}, Subject{"interleaved", "split=lines"},
                                         Subject{"table-utf16", "split=columns"}, Subject{"table-cr", "split=columns"},
                                         Subject{"grid", "split=planes"}, Subject{"records", "split=swap"},
                                         Subject{"repeats", "split=repeats"},
                                         Subject{"mixed", "cluster=matrix chunk=128 codec=auto"},
                                         Subject{"prose", "format=lz level=0"}, Subject{"prose", "format=bz2"}));

TEST_P(Damage, AFlippedBitIsRefusedOrHarmless) {
  Random random(1);
  // Frames lie at both ends, and the blocks between them are all alike.
  for (size_t at = 0; at < archive_.size(); at += at < 120 || at + 120 > archive_.size() ? 1 : 1 + random.below(8)) {
    Data damaged = archive_;
    damaged[at] ^= 1U << random.below(8);
    ASSERT_TRUE(is_refused_or_right(damaged)) << at;
  }
}

TEST_P(Damage, EveryTruncationIsRefused) {
  for (size_t size = 0; size < archive_.size(); size += size < 100 || size + 100 > archive_.size() ? 1 : 17) {
    ASSERT_TRUE(fails(ErrorKind::kDamaged, "", [&] { decompress(View(archive_).first(size)); })) << size;
  }
}

TEST_P(Damage, ForgedChecksumsStillGiveNoWrongBytes) {
  if (const Format format = options_from(GetParam().words).format; format != Format::kKbz) {
    // These have only checksums of the original, and a wrong one must be refused.
    Data forged = archive_;
    forged[format == Format::kBz2 ? 10 : forged.size() - 20] ^= 1U;
    EXPECT_TRUE(fails(ErrorKind::kDamaged, "CRC", [&] { decompress(forged); }));
    return;
  }
  MemorySource source(archive_);
  Input in(source);
  read_file_header(in);
  const Frame frame = read_frame(in);
  const Data payload = part_of(archive_, {in.position(), frame.header.payload_size});
  Random random(2);
  Executor in_turn;
  for (int round = 0; round < 200; ++round) {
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

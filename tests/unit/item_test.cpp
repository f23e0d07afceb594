// The splits for databases, executables and catalogues.
#include <link.h>

#include <filesystem>
#include <fstream>

#include "model/split/code/quick_shape.hpp"
#include "model/split/items.hpp"
#include "model/split/registry.hpp"
#include "model/split/signature_scan.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"
#include "support/library_files.hpp"
#include "support/rare_files.hpp"
#include "support/split_cases.hpp"

namespace kbzip::test {
namespace {

/// The archive's size as a share of what it is without those splits.
double share_with(const std::string& word, const Data& data) {
  return static_cast<double>(round_trip(data).size()) /
         static_cast<double>(round_trip(data, "split=no-" + word).size());
}

Data own_program() {
  Data program(std::filesystem::file_size("/proc/self/exe"));
  std::ifstream file("/proc/self/exe", std::ios::binary);
  file.read(reinterpret_cast<char*>(program.data()), static_cast<std::streamsize>(program.size()));
  return program;
}

/// The size of .eh_frame_hdr, by the program's own segment headers.
size_t size_of_frame_index(View program) {
  const auto header = load<ElfW(Ehdr)>(program.data());
  for (size_t i = 0; i < header.e_phnum; ++i) {
    const auto segment = load<ElfW(Phdr)>(program.data() + header.e_phoff + i * header.e_phentsize);
    if (segment.p_type == PT_GNU_EH_FRAME) return segment.p_filesz;
  }
  return 0;
}

TEST(Sqlite, EveryPageSizeGains) {
  for (size_t page_size = 512; page_size <= 65536; page_size *= 2)
    EXPECT_LT(share_with("sqlite", used_database(8000, page_size)), 0.8) << page_size;
}

TEST(Sqlite, AWindowMayStartInsideADatabase) {
  const Data database = used_database(20000, 4096);
  EXPECT_LT(share_with("sqlite", part_of(database, {100'001, database.size()})), 0.8);
}

TEST(Sqlite, PagesMayEndInReservedBytes) {
  const Data database = used_database(20000, 4096, 12);
  ASSERT_EQ(database[20], 12);
  for (const size_t start : {0, 100'001})
    EXPECT_LT(share_with("sqlite", part_of(database, {start, database.size()})), 0.8);
}

TEST(Sqlite, EveryKindOfValueComesBack) {
  EXPECT_TRUE(splits_in(round_trip(database_of_all_values(3000))).contains("sqlite"));
}

TEST(Gettext, BothByteOrdersGain) {
  for (const bool is_big_endian : {false, true})
    EXPECT_LT(share_with("gettext", catalogue_of(2000, is_big_endian)), 0.97);
}

TEST(Elf, TablesGainInEveryWordSizeAndByteOrder) {
  for (const size_t word : {4, 8}) {
    for (const bool is_big_endian : {false, true})
      EXPECT_LT(share_with("elf,no-indexes", library_of(2000, word, is_big_endian)), 0.93);
  }
}

TEST(Elf, TheLinkersIndexOfFramesIsPredicted) {
  const Data program = own_program();
  const Parts parts = forced_transforms(*find_split("elf"), program).front()(program);
  const Bytes& errors = parts.streams.back();
  constexpr size_t kIndexHeaderSize = 12;
  const size_t index_size = size_of_frame_index(program);
  ASSERT_GT(index_size, 10 * kKiB);
  const Data no_errors(index_size - kIndexHeaderSize);
  EXPECT_NE(memmem(errors.data(), errors.size(), no_errors.data(), no_errors.size()), nullptr);
}

TEST(Instructions, ASecondProgramWithTheSameCodeCostsLittle) {
  const Data code = sample("x86", 300'000);
  const Data first = elf_of(62, code);
  const Data second = elf_of(62, join({sample("x86", 5000, 2), code}));
  EXPECT_LT(round_trip(tar_of({{"a", first}, {"b", second}})).size(), round_trip(first).size() * 11 / 10);
}

TEST(Instructions, TheTablesGiveTheSpecifiedShapes) {
  constexpr std::array<u8, 8> kLeads{0x0F, 0x0F, 0x66, 0xF3, 0x41, 0x48, 0x4D, 0xC5};
  Random random(1);
  const Data noise = sample("noise", 400'000);
  for (size_t at = 0; at + code::kLongestInstruction <= noise.size(); ++at) {
    std::array<u8, code::kLongestInstruction> bytes;
    std::copy_n(&noise[at], bytes.size(), bytes.begin());
    for (size_t i = random.below(1 + random.below(10)); i-- > 0;) bytes[i] = kLeads[random.below(kLeads.size())];
    const code::Shape quick = code::quick_shape_of(bytes.data());
    const code::Shape plain = code::shape_of(bytes.data());
    ASSERT_EQ(std::tie(quick.head, quick.displacement, quick.immediate, quick.target),
              std::tie(plain.head, plain.displacement, plain.immediate, plain.target));
    ASSERT_LE(plain.size(), code::kLongestInstruction);
  }
}

TEST(Instructions, AnyBytesComeBackWhereverTheCodeEnds) {
  for (u32 seed = 0; seed < 100; ++seed) {
    const Data code = sample(seed % 2 == 0 ? "noise" : "x86", 4080 + seed / 2, seed);
    const Data program = elf_of(62, code);
    const Split& split = *find_split("instructions");
    const Parts parts = forced_transforms(split, program).front()(program);
    ASSERT_LE(parts.streams[kBetween].size(), program.size() - code.size());
    Bytes restored(program.size());
    ByteWriter out(restored);
    split.undo(parts.parameters, std::vector<View>(parts.streams.begin(), parts.streams.end()), out, in_turn());
    ASSERT_TRUE(same(restored, program)) << seed;
  }
}

TEST(Items, DamagedFilesComeBack) {
  Random random(1);
  constexpr int kRounds = 150;
  for (const auto& [name, word, split] : {std::tuple{"libraries", "code", "elf"},
                                          {"sqlite", "sqlite", "sqlite"},
                                          {"gettext", "gettext", "gettext"},
                                          {"wasm", "code", "wasm"}}) {
    const Data sound = sample(name, 12000);
    int still_modelled = 0;
    for (int round = 0; round < kRounds; ++round) {
      Data data = sound;
      for (int faults = 0; faults < 4; ++faults) data[random.below(1 + random.below(data.size()))] = random.below(256);
      round_trip(data, std::string("threads=1 split=") + word);
      const Parts parts = forced_transforms(*find_split(split), data).front()(data);
      still_modelled += parts.streams[kBetween].size() < data.size() ? 1 : 0;
    }
    EXPECT_GT(still_modelled, kRounds / 4) << name;
  }
}

/// Runs a detector over a whole sample.
std::vector<Region> regions_in(const Split& split, View data, u64 search_work) {
  std::vector<u32> hits;
  for (const SignatureHit& hit : find_signatures(data, 0, data.size(), split.detector.signatures))
    hits.push_back(hit.position);
  const std::array<Interval, 1> members{{{0, data.size()}}};
  const Repeats none;
  Scan scan{data, hits, members, none, in_turn(), 8 * kMiB, 8 * kMiB, false};
  scan.search_work = search_work;
  return split.detector.find(scan);
}

TEST(Registry, EveryDetectorThatBindsPaysForItsSearchAndStatesItsMemory) {
  std::vector<Data> samples;
  for (const std::string& name : sample_names()) samples.push_back(sample(name, 60'000));
  for (const Split& split : all_splits()) {
    if (split.detector.find == nullptr || split.use != Use::kDetected) continue;
    size_t found = 0;
    for (const Data& data : samples) {
      EXPECT_TRUE(regions_in(split, data, 0).empty()) << split.name;
      for (const Region& region : regions_in(split, data, search_work_for(data.size()))) {
        ASSERT_NE(region.binding, nullptr) << split.name;
        EXPECT_GE(region.binding->memory.held + region.binding->memory.working, region.size() / 2) << split.name;
        ++found;
      }
    }
    EXPECT_NE(found, 0U) << "no sample has anything for " << split.name;
  }
}

}  // namespace
}  // namespace kbzip::test

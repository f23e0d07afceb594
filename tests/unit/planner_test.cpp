#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "model/planner/planning.hpp"
#include "model/planner/verdict.hpp"
#include "model/split/registry.hpp"
#include "support/checks.hpp"
#include "support/libbz2.hpp"

namespace kbzip::test {
namespace {

std::set<std::string> splits_chosen(const Data& data, const std::string& words = "") {
  return splits_in(round_trip(data, words));
}

double saving_over_bzip2(const Data& data) {
  return 1 - static_cast<double>(compress(data).size()) / static_cast<double>(libbz2_compress(data, 9).size());
}

TEST(Planner, ChoosesWhatSuits) {
  for (const auto& [name, split] : std::map<std::string, std::string>{{"table", "numbers"},
                                                                      {"log", "records"},
                                                                      {"json", "numbers"},
                                                                      {"visits", "records"},
                                                                      {"padded", "records"},
                                                                      {"xml", "markup"},
                                                                      {"fasta", "bases"},
                                                                      {"fastq", "fastq"},
                                                                      {"sound", "samples"},
                                                                      {"photo", "samples"},
                                                                      {"decimal-floats", "decimals"},
                                                                      {"measured-floats", "ranks"},
                                                                      {"weights", "floats"},
                                                                      {"elf-x86", "instructions"},
                                                                      {"elf-i386", "branches"},
                                                                      {"libraries", "elf"},
                                                                      {"jpeg", "jpeg"},
                                                                      {"sqlite", "sqlite"},
                                                                      {"gettext", "gettext"},
                                                                      {"wasm", "wasm"},
                                                                      {"elf-arm64", "branches"},
                                                                      {"tar", "tar"},
                                                                      {"gzip", "deflate"},
                                                                      {"records", "planes"},
                                                                      {"mesh", "indexes"},
                                                                      {"table-utf16", "utf16"},
                                                                      {"table-cr", "returns"},
                                                                      {"repeats", "repeats"}}) {
    EXPECT_TRUE(splits_chosen(sample(name, 300000)).contains(split)) << name;
  }
  EXPECT_TRUE(splits_chosen(sample("prose", 300000)).empty());
  EXPECT_FALSE(splits_chosen(sample("records", 300000), "split=no-planes").contains("planes"));
}

TEST(Planner, TriesThePapersSplitsOnlyWithoutTheOthers) {
  Options options;
  const Planning planning{options, in_turn()};
  EXPECT_FALSE(planning.tries(*find_split("numeric")));
  EXPECT_FALSE(planning.tries(*find_split("swap")));
  options.splits = kSplitNumeric | kSplitRepeats;
  EXPECT_TRUE(planning.tries(*find_split("numeric")));
  EXPECT_FALSE(planning.tries(*find_split("swap")));
}

TEST(Planner, FindsATableAndAnArrayAmongOtherData) {
  const Data data =
      join({sample("prose", 300001), sample("table", 400000), sample("noise", 100003), sample("grid", 400000)});
  const std::set<std::string> splits = splits_chosen(data);
  EXPECT_TRUE(splits.contains("numbers") && (splits.contains("samples") || splits.contains("planes")));
}

TEST(Planner, FindsIndexesAtAnyAlignment) {
  const Data mesh = sample("mesh", 600'000);
  for (size_t shift = 0; shift < 4; ++shift) {
    const Data data = join({Data(shift), mesh});
    EXPECT_TRUE(splits_chosen(data).contains("indexes")) << shift;
    // Most of the archive is the floats among them.
    EXPECT_LT(round_trip(data).size(), round_trip(data, "split=no-indexes").size() * 98 / 100) << shift;
  }
}

TEST(Planner, APieceTakesAnEarlierRecipeOnlyIfItIsAlike) {
  Options options;
  const auto verdict_for = [&](View text, const Verdict* precedent) {
    const Planning planning{options, in_turn()};
    return choose_splits(text, Extents(text.size()), {Kind::kRecords}, 1, planning, precedent);
  };
  const Data table = sample("table", 1'200'000);
  const View second_half = View(table).last(table.size() / 2);
  Verdict first = verdict_for(View(table).first(table.size() / 2), nullptr);
  ASSERT_NE(first.recipe.split, nullptr);
  // A further child changes nothing, and shows whose recipe a verdict has.
  constexpr size_t kMarked = 1000;
  first.recipe.children.resize(kMarked);

  EXPECT_EQ(verdict_for(second_half, &first).recipe.children.size(), kMarked);
  EXPECT_LT(verdict_for(sample("log", 600'000), &first).recipe.children.size(), kMarked);
  options.thorough = true;
  EXPECT_LT(verdict_for(second_half, &first).recipe.children.size(), kMarked);
}

TEST(Planner, IsNeverMuchWorseThanBzip2) {
  for (const std::string& name : sample_names()) {
    for (const size_t size : {300, 20000}) {
      const Data data = sample(name, size);
      EXPECT_LE(compress(data).size(), libbz2_compress(data, 9).size() * 1003 / 1000 + 100) << name << " " << size;
    }
  }
}

TEST(Planner, AStrongerModeIsNeverMuchLarger) {
  for (const std::string& name : sample_names()) {
    size_t weaker = SIZE_MAX / 2000;
    for (const char* words : {"", "codec=ac", "codec=auto", "extreme=yes"}) {
      const size_t size = round_trip(sample(name, 24000), words).size();
      EXPECT_LE(size, weaker * 1003 / 1000 + 20) << name << " " << words;
      weaker = size;
    }
  }
}

TEST(Planner, TablesAsPeopleSaveThemKeepTheirGain) {
  constexpr size_t kRows = 12000;
  const double clean = saving_over_bzip2(table(kRows));
  ASSERT_GT(clean, 0.5);
  const Data legacy = table(kRows, {.accent = "\xE9"});
  const std::map<std::string, Data> variants{
      {"semicolons and decimal commas", table(kRows, {.separator = ';', .point = ','})},
      {"quoted decimal commas", table(kRows, {.point = ','})},
      {"tabs", table(kRows, {.separator = '\t'})},
      {"pipes", table(kRows, {.separator = '|'})},
      {"CRLF and a byte-order mark", table(kRows, {.line_end = "\r\n", .preamble = "\xEF\xBB\xBF"})},
      {"CR", table(kRows, {.line_end = "\r"})},
      {"a title", table(kRows, {.preamble = "Prices by range\n# exported, unchecked\n\n"})},
      {"quoted cells", table(kRows, {.quoted = true})},
      {"empty rows and cells", table(kRows, {.holes = true})},
      {"a legacy code page", legacy},
      {"UTF-16LE", to_utf16(legacy, false)},
      {"UTF-16BE", to_utf16(legacy, true)}};
  for (const auto& [name, data] : variants) EXPECT_GE(saving_over_bzip2(data), 0.8 * clean) << name;
}

TEST(Planner, LogsKeepTheirGainInUtf16AndWithBareReturns) {
  const Data log = sample("visits", 400000);
  const double clean = saving_over_bzip2(log);
  ASSERT_GT(clean, 0.1);
  Data with_returns = log;
  std::ranges::replace(with_returns, '\n', '\r');
  EXPECT_GE(saving_over_bzip2(with_returns), 0.8 * clean);
  EXPECT_GE(saving_over_bzip2(to_utf16(log, false)), 0.8 * clean);
}

TEST(Planner, AnArrayOfLargeObjectsGainsAsTheirLinesDo) {
  // Each object has the same key many times, with a counter of its own in each place.
  const auto reports = [](const std::string& between) {
    Random random(7);
    std::vector<u64> counters(40);
    for (u64& counter : counters) counter = random.below(1000000000);
    std::string text;
    while (text.size() < 900000) {
      text += R"({"status":"up","zones":{)";
      for (size_t i = 0; i < counters.size(); ++i) {
        counters[i] += random.below(4);
        text += "\"zone" + std::to_string(i) + R"(":{"requests":)" + std::to_string(counters[i]) + "},";
      }
      text += "\"last\":true}}" + between;
    }
    return Data(text.begin(), text.end());
  };
  const double as_lines = saving_over_bzip2(reports("\n"));
  ASSERT_GT(as_lines, 0.3);
  EXPECT_GE(saving_over_bzip2(reports(",")), 0.8 * as_lines);
}

TEST(Planner, SmallSamplesDoNotGrow) {
  // Lower a figure when a change improves it.
  const std::map<std::string, std::array<size_t, 2>> largest{
      {"prose", {75399, 66907}}, {"interleaved", {68175, 62454}}, {"table", {10339, 10266}}, {"log", {27499, 17257}},
      {"json", {8930, 8315}},    {"grid", {31241, 29319}},        {"mixed", {46020, 42428}}, {"fibonacci", {158, 164}}};
  for (const auto& [name, sizes] : largest) {
    const Data data = sample(name, 300000);
    EXPECT_LE(compress(data).size(), sizes[0]) << name;
    EXPECT_LE(compress(data, options_from("codec=ac")).size(), sizes[1]) << name;
  }
}

TEST(Planner, LargeSamplesDoNotGrow) {
  // Each is above the size up to which plans are measured, so it takes the paths that real archives do.
  const std::map<std::string, size_t> largest{{"jpeg", 5113754},  {"libraries", 483079}, {"elf-x86", 311529},
                                              {"sqlite", 248365}, {"tar-gzip", 4719854}, {"table", 211369},
                                              {"mixed", 710386}};
  for (const auto& [name, size] : largest) {
    Data data;
    for (u64 seed = 1; data.size() <= 6 * kMiB; ++seed) data = join({data, sample(name, 1'600'000, seed)});
    // Other releases of zlib, libjpeg and SQLite make slightly other samples.
    EXPECT_LE(compress(data).size(), size * 101 / 100) << name;
  }
}

}  // namespace
}  // namespace kbzip::test

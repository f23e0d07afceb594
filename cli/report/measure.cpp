#include "cli/report/measure.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "base/fail.hpp"
#include "base/input.hpp"
#include "base/short_path.hpp"
#include "cli/report/cost_json.hpp"
#include "cli/report/scratch_folder.hpp"
#include "cli/report/timed_run.hpp"

namespace kbzip::cli {
namespace {

namespace fs = std::filesystem;

/// A word as a shell would take it.
std::string quoted_for_shell(const std::string& word) {
  const auto is_plain = [](char letter) {
    return std::isalnum(letter & 0xFF) != 0 || std::strchr("-_=./,:+", letter) != nullptr;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  std::string text = "'";
  for (const char letter : word) text += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return text + "'";
}

std::vector<std::string> with(std::vector<std::string> words, std::initializer_list<std::string> more) {
  words.insert(words.end(), more);
  return words;
}

Measurement unmeasured(const Contender& contender, std::vector<std::string> words) {
  std::ranges::transform(words, words.begin(), quoted_for_shell);
  return {.tool = contender.label,
          .is_ours = contender.is_ours,
          .threads = contender.threads,
          .command = fmt::format("{}", fmt::join(words, " ")),
          .version = contender.version};
}

bool has_come_back(const std::string& original, const std::string& restored) {
  const Descriptor first(open(ShortPath(original).c_str(), O_RDONLY | O_CLOEXEC));
  const Descriptor second(open(ShortPath(restored).c_str(), O_RDONLY | O_CLOEXEC));
  return first.is_open() && second.is_open() && same_contents(first.get(), second.get());
}

std::vector<folder::Cost> costs_of(const Archiver& kbztar, const std::string& archive, int nothing) {
  const Descriptor file = make_scratch_file();
  Usage unused;
  timed_run({kbztar.executable, {"kbztar", "--explain", "--json", "-f", archive}, nothing, file.get()}, unused);
  DescriptorSource source(rewound(file.get()));
  Bytes json;
  Input(source).read(json, source.size().value_or(0));
  return costs_in(as_text(json));
}

}  // namespace

Measurement measure(const Contender& contender, int input) {
  const std::vector<std::string> packing = with(contender.words, {"-c"});
  Measurement result = unmeasured(contender, packing);
  const Descriptor packed = make_scratch_file();
  const Descriptor restored = make_scratch_file();
  result.error = timed_run({contender.executable, packing, rewound(input), packed.get()}, result.compress);
  if (!result.error.empty()) return result;
  result.packed_size = lseek(packed.get(), 0, SEEK_END);
  result.error = timed_run(
      {contender.executable, with(contender.words, {"-dc"}), rewound(packed.get()), restored.get()}, result.decompress);
  if (result.error.empty() && !same_contents(input, restored.get())) result.error = "the restored bytes differ";
  return result;
}

Measurement measure(const Archiver& archiver, const std::string& folder, std::span<const std::string> files,
                    std::vector<folder::Cost>* costs) {
  const ScratchFolder scratch;
  const std::string archive = scratch.path() + "/archive" + archiver.suffix;
  const std::string tree = scratch.path() + "/tree";
  const Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  const auto run = [&](const std::vector<std::string>& words, const std::string& place, Usage& usage) {
    return timed_run({archiver.executable, words, nothing.get(), nothing.get(), place}, usage);
  };
  Measurement result = unmeasured(archiver, with(archiver.words, {"ARCHIVE", "."}));
  // From within the folder, so that its name never reaches a command line.
  result.error = run(with(archiver.words, {archive, "."}), folder, result.compress);
  if (!result.error.empty()) return result;
  result.packed_size = fs::file_size(archive);
  if (costs != nullptr) *costs = costs_of(archiver, archive, nothing.get());
  fs::create_directory(tree);
  const std::string complaint = run(with(archiver.extracting, {archive}), tree, result.decompress);
  const auto is_back = [&](const std::string& file) { return has_come_back(folder + "/" + file, tree + "/" + file); };
  // 7-Zip complains of links that lead out of the folder, which are not compared.
  if (!std::ranges::all_of(files, is_back)) result.error = complaint.empty() ? "the restored files differ" : complaint;
  return result;
}

}  // namespace kbzip::cli

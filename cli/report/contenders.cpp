#include "cli/report/contenders.hpp"

#include <unistd.h>

#include <cstdlib>
#include <sstream>

#include "kbzip/kbzip.hpp"

namespace kbzip::cli {
namespace {

std::optional<std::string> find_on_path(const std::string& name) {
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.empty() && access(folder.append("/").append(name).c_str(), X_OK) == 0) return folder;
  }
  return std::nullopt;
}

std::vector<Contender> our_modes(const Contest& contest, unsigned threads) {
  std::vector<std::string> shared{"kbzip", "-n" + std::to_string(threads)};
  std::vector<std::string> codecs{"bzip2", "ac", "lzma", "auto"};
  for (const auto& [name, value] : contest.settings) {
    if (name == "codec") {
      codecs = {value};
    } else if (name == "thorough") {
      shared.emplace_back("--thorough");
    } else if (name != "threads" && name != "format" && name != "extreme" && name != "multi-stream") {
      shared.emplace_back(name == "level" ? "-" : "--" + name + "=").append(value);
    }
  }
  if (contest.verify) shared.emplace_back("--verify");
  std::vector<Contender> modes;
  const auto add = [&](const std::string& label, const std::vector<std::string>& words) {
    modes.push_back({label, true, threads, "/proc/self/exe", shared});
    modes.back().words.insert(modes.back().words.end(), words.begin(), words.end());
  };
  for (const std::string& codec : codecs)
    add(codec == "bzip2" ? "kbzip" : "kbzip --codec " + codec, {"--codec=" + codec});
  if (contest.options.extreme) add("kbzip -e", {"-e"});
  if (contest.options.format == Format::kLz) add("kbzip --format lz", {"--format=lz"});
  add("kbzip2", {"--format=bz2"});
  if (contest.options.multi_stream) modes.back().words.emplace_back("--multi-stream");
  add("parallel libbz2", {"--format=bz2", "--engine=libbz2"});
  modes.back().is_ours = false;
  return modes;
}

}  // namespace

std::vector<Contender> list_contenders(const Contest& contest) {
  const unsigned threads = contest.options.threads != 0 ? contest.options.threads : available_threads();
  std::vector<Contender> contenders = our_modes(contest, threads);
  // Peers run at their default levels. bzip2 has only one thread, and zstd would warn that it decompresses on one.
  for (const auto& [name, flag] :
       {std::pair{"pbzip2", "-p"}, {"lbzip2", "-n"}, {"bzip2", ""}, {"bzip3", "-j"}, {"xz", "-T"}, {"zstd", "-qT"}}) {
    const std::optional<std::string> executable = find_on_path(name);
    if (!executable) continue;
    const bool is_parallel = *flag != '\0';
    contenders.push_back({name, false, is_parallel ? threads : 1, *executable, {name}});
    if (is_parallel) contenders.back().words.push_back(flag + std::to_string(threads));
  }
  return contenders;
}

}  // namespace kbzip::cli

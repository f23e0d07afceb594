#include "cli/report/contenders.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "base/descriptor.hpp"
#include "base/platform/process.hpp"
#include "cli/display/console.hpp"
#include "cli/report/timed_run.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {
namespace {

using Words = std::vector<std::string>;

std::optional<std::string> find_on_path(const std::string& name) {
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.empty() && access(folder.append("/").append(name).c_str(), X_OK) == 0)
      return std::filesystem::absolute(folder);
  }
  return std::nullopt;
}

/// The first line with a digit of what the program says of itself, on either stream.
std::string version_of(const std::string& executable, const std::string& flag = "--version") {
  constexpr std::size_t kLongest = 4096;
  const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const Descriptor said = make_scratch_file();
  Usage unused;
  timed_run({.executable = executable,
             .words = {executable, flag},
             .input = nothing.get(),
             .output = said.get(),
             .errors = said.get()},
            unused);
  std::string text(kLongest, '\0');
  text.resize(std::max<ssize_t>(0, pread(said.get(), text.data(), text.size(), 0)));
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.find_first_of("0123456789") != std::string::npos) return line;
  }
  return "";
}

bool is_wanted(std::string_view peer, const Contest& contest) {
  return !contest.peers || std::ranges::count(*contest.peers, peer) != 0;
}

/// The first of its programs that is installed. One must be, if the peer was asked for by name.
std::optional<std::string> find_peer(const std::string& peer, const Words& programs, const Contest& contest) {
  if (!is_wanted(peer, contest)) return std::nullopt;
  for (const std::string& program : programs) {
    if (std::optional<std::string> found = find_on_path(program)) return found;
  }
  if (contest.peers) throw Refusal("The peer " + peer + " is not installed.");
  return std::nullopt;
}

unsigned threads_of(const Contest& contest) {
  return contest.options.threads != 0 ? contest.options.threads : available_threads();
}

/// With the flags that all our rows share.
Words our_words(const std::string& program, const Contest& contest) {
  Words words{program, "--threads=" + std::to_string(threads_of(contest))};
  for (const auto& [name, value] : contest.settings) {
    if (name == "thorough" || name == "dedup" || name == "rsyncable") {
      words.push_back("--" + name);
    } else if (name != "codec" && name != "parity" && name != "threads" && name != "format" && name != "extreme" &&
               name != "multi-stream") {
      words.emplace_back(name == "level" ? "-" : "--" + name + "=").append(value);
    }
  }
  if (contest.verify) words.emplace_back("--verify");
  return words;
}

std::vector<Contender> our_modes(const std::string& program, const std::string& executable, Words codecs,
                                 const Contest& contest) {
  for (const auto& [name, value] : contest.settings) {
    if (name == "codec") codecs = {value};
  }
  std::vector<Contender> modes;
  const auto add = [&](const std::string& label, const std::string& flag) {
    modes.push_back(
        {label, true, threads_of(contest), executable, our_words(program, contest), "kbzip " + std::string(version())});
    modes.back().words.push_back(flag);
  };
  for (const std::string& codec : codecs)
    add(codec == "bzip2" ? program : fmt::format("{} --codec {}", program, codec), "--codec=" + codec);
  if (const unsigned percent = contest.options.parity)
    add(program + " --parity", "--parity=" + std::to_string(percent));
  if (contest.options.extreme) add(program + " -e", "--extreme");
  if (contest.options.format == Format::kLz) add(program + " --format lz", "--format=lz");
  add(program == "kbzip" ? "kbzip2" : program + " -j", "--format=bz2");
  if (contest.options.multi_stream) modes.back().words.emplace_back("--multi-stream");
  return modes;
}

/// They run at their default levels. bzip2 and gzip have one thread, and zstd would warn that it decompresses on one.
std::vector<Contender> list_peers(const Contest& contest) {
  const unsigned threads = threads_of(contest);
  std::vector<Contender> peers;
  for (const auto& [name, flag] : {std::pair{"pbzip2", "-p"},
                                   {"lbzip2", "-n"},
                                   {"bzip2", ""},
                                   {"bzip3", "-j"},
                                   {"xz", "-T"},
                                   {"zstd", "-qT"},
                                   {"gzip", ""}}) {
    const std::optional<std::string> executable = find_peer(name, {name}, contest);
    if (!executable) continue;
    const bool is_parallel = *flag != '\0';
    peers.push_back({name, false, is_parallel ? threads : 1, *executable, {name}, version_of(*executable)});
    if (is_parallel) peers.back().words.push_back(flag + std::to_string(threads));
  }
  return peers;
}

std::string find_kbztar() {
  const std::string beside = std::filesystem::weakly_canonical(platform::own_program()).replace_filename("kbztar");
  const std::optional<std::string> found = access(beside.c_str(), X_OK) == 0 ? beside : find_on_path("kbztar");
  if (!found) throw Refusal("Comparing on a folder needs kbztar, which is not installed.");
  return *found;
}

Archiver as_tar(Contender contender) {
  Words extracting = contender.words;
  extracting.emplace_back("-xf");
  contender.words.emplace_back("-cf");
  return {std::move(contender), std::move(extracting)};
}

}  // namespace

std::vector<Contender> list_contenders(const Contest& contest) {
  std::vector<Contender> contenders =
      our_modes("kbzip", platform::own_program(), {"bzip2", "ac", "lzma", "auto"}, contest);
  Words plain = our_words("kbzip", contest);
  plain.insert(plain.end(), {"--format=bz2", "--engine=libbz2"});
  if (is_wanted("libbz2", contest))
    contenders.push_back(
        {"parallel libbz2", false, threads_of(contest), platform::own_program(), plain, contenders[0].version});
  std::ranges::move(list_peers(contest), std::back_inserter(contenders));
  return contenders;
}

std::vector<Archiver> list_archivers(const Contest& contest) {
  const unsigned threads = threads_of(contest);
  std::vector<Archiver> archivers;
  for (Contender& mode : our_modes("kbztar", find_kbztar(), {"bzip2", "ac"}, contest)) {
    // No other waits for the disk.
    mode.words.emplace_back("--no-sync");
    archivers.push_back(as_tar(std::move(mode)));
  }
  const std::optional<std::string> tar = find_on_path("tar");
  for (Contender& peer : tar ? list_peers(contest) : std::vector<Contender>()) {
    if (peer.label == "zstd") {
      peer.label += " --long";
      peer.words.emplace_back("--long");
    }
    peer.words = {"tar", "--sort=name", "-I", fmt::format("{}", fmt::join(peer.words, " "))};
    peer.executable = *tar;
    archivers.push_back(as_tar(std::move(peer)));
  }
  if (const std::optional<std::string> executable = find_peer("7z", {"7zz", "7z"}, contest)) {
    const std::string name = std::filesystem::path(*executable).filename();
    const std::string workers = "-mmt" + std::to_string(threads);
    archivers.push_back(
        {{"7-Zip", false, threads, *executable, {name, "a", "-snl", workers}, version_of(*executable, "i")},
         {name, "x", "-bse0", workers},
         ".7z"});
  }
  return archivers;
}

}  // namespace kbzip::cli

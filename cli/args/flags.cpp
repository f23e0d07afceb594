
#include "cli/args/flags.hpp"

#include <fmt/ranges.h>
#include <algorithm>
#include <sstream>

#include "api/option_rules.hpp"
#include "base/nearest.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {
namespace {

using Value = const std::string&;

constexpr bool kCommon = true;
constexpr std::string_view kWhatToWrite = "What to write";

void ignore(Request& /*request*/, const Flag& /*flag*/, Value /*value*/) {}

template <auto kMember, auto kValue = true>
void assign(Request& request, const Flag& /*flag*/, Value /*value*/) {
  request.*kMember = kValue;
}

template <auto kMember>
void keep_value(Request& request, const Flag& /*flag*/, Value value) {
  request.*kMember = value;
}

void set_peers(Request& request, const Flag& /*flag*/, Value list) {
  constexpr std::array kPeers{"pbzip2", "lbzip2", "bzip2", "bzip3", "xz", "zstd", "gzip", "libbz2", "7z", "none"};
  request.peers.emplace();
  std::istringstream names(list);
  for (std::string name; std::getline(names, name, ',');) {
    if (name == "7zz" || name == "7-Zip" || name == "7zip") name = "7z";
    if (std::ranges::count(kPeers, name) == 0)
      fail_usage(fmt::format("--peers knows no `{}'; it takes {}.", name, fmt::join(kPeers, ", ")));
    request.peers->push_back(name);
  }
}

template <Mode kMode>
void choose(Request& request, const Flag& /*flag*/, Value /*value*/) {
  request.choose(kMode);
}

/// Help wins over all else, and otherwise the first of these does.
template <Mode kMode>
void insist_on(Request& request, const Flag& /*flag*/, Value /*value*/) {
  if (!request.overriding_mode || kMode >= Mode::kHelp) request.overriding_mode = kMode;
}

void pass_on(Request& request, const Flag& flag, Value value) {
  request.set(std::string(flag.name), flag.value.empty() ? "yes" : value);
}

Flag option_flag(std::string_view letters, std::string_view name, bool is_common = false) {
  const OptionRule& rule = *std::ranges::find(option_rules(), name, &OptionRule::name);
  return {letters, rule.name, rule.value, rule.help, pass_on, is_common};
}

/// An option that has no place in the table yet goes with those on what to write.
std::vector<FlagGroup> with_other_options(std::vector<FlagGroup> groups) {
  const std::vector<Flag> placed = flags_of(groups);
  FlagGroup& group = *std::ranges::find(groups, kWhatToWrite, &FlagGroup::title);
  for (const OptionRule& rule : option_rules()) {
    if (!rule.help.empty() && std::ranges::count(placed, rule.name, &Flag::name) == 0)
      group.flags.push_back(option_flag("", rule.name));
  }
  return groups;
}

template <char kDigit>
void set_level(Request& request, const Flag& /*flag*/, Value /*value*/) {
  request.set("level", {kDigit});
}

void set_any_level(Request& request, const Flag& /*flag*/, Value digit) { request.set("level", digit); }

void set_long(Request& request, const Flag& /*flag*/, Value bits) {
  constexpr std::uint64_t kMostBits = 30;
  request.set("window",
              std::to_string(bits.empty() ? kLongWindow : std::uint64_t{1} << std::min(parse_size(bits), kMostBits)));
}

void set_parity(Request& request, const Flag& /*flag*/, Value percent) {
  request.set("parity", percent.empty() ? "5" : percent);
}

void set_range(Request& request, const Flag& /*flag*/, Value value) {
  const std::size_t colon = value.find(':');
  if (colon == std::string::npos) fail_usage("--range takes OFFSET:LENGTH");
  const std::string length = value.substr(colon + 1);
  request.range = {parse_size(value.substr(0, colon)), length.empty() ? UINT64_MAX : parse_size(length)};
}

void add_member(Request& request, const Flag& /*flag*/, Value path) { request.members.push_back(path); }

void generate(Request& request, const Flag& flag, Value what) {
  require_choice(flag, what);
  request.overriding_mode = Mode::kGenerate;
  request.generated = what;
}

void set_garbage(Request& request, const Flag& flag, Value value) {
  require_choice(flag, value);
  request.refuse_trailing_garbage = value == "0";
}

void read_r(Request& request, const Flag& /*flag*/, Value /*value*/) {
  request.recursive = !request.stands_in_for_bzip2;
}

void read_l(Request& request, const Flag& /*flag*/, Value /*value*/) {
  request.spares_busy_cpus = true;
  request.lists_archives = !request.stands_in_for_bzip2;
}

void cap_level_at_2(Request& request, const Flag& /*flag*/, Value /*value*/) {
  request.highest_level = std::min(request.highest_level, 2);
}

void cap_level(Request& request, const Flag& /*flag*/, Value value) {
  request.highest_level = static_cast<int>(std::clamp<std::uint64_t>(parse_size(value), 1, request.highest_level));
}

void cap_memory(Request& request, const Flag& /*flag*/, Value value) {
  // pbzip2 counts only its buffers, so its users give figures that no whole process could keep to.
  constexpr std::uint64_t kLeast = 64;
  request.set("memory", std::to_string(std::max(parse_size(value), kLeast)) + "M");
}

void fill_blocks(Request& request, const Flag& /*flag*/, Value /*value*/) { request.options.fill_blocks = true; }

}  // namespace

const std::vector<FlagGroup>& flag_groups() {
  // clang-format off
  static const std::vector<FlagGroup> groups = with_other_options({
      {"What to do", {
          {"z", "compress", "", "compress, which is the default", choose<Mode::kCompress>},
          {"d", "decompress", "", "decompress", choose<Mode::kDecompress>, kCommon},
          {"t", "test", "", "check without writing", choose<Mode::kTest>, kCommon},
          {"", "repair", "", "mend a damaged .kbz from its parity", insist_on<Mode::kRepair>},
          {"", "list", "", "show the sizes of archives; also -l", insist_on<Mode::kList>, kCommon}}},
      {"Files", {
          {"c", "stdout", "", "write to standard output, and keep the input", assign<&Request::to_stdout>, kCommon},
          {"o", "output", "FILE", "write to FILE or into a folder, and keep the input", keep_value<&Request::output>, kCommon},
          {"k", "keep", "", "keep the input", assign<&Request::keep>, kCommon},
          {"f", "force", "", "overwrite outputs, and accept links", assign<&Request::force>, kCommon},
          {"", "recursive", "", "take the files in folders; also -r", assign<&Request::recursive>, kCommon},
          {"", "no-sparse", "", "write zeros instead of leaving holes", assign<&Request::sparse, false>},
          {"", "no-sync", "", "do not wait for the disk, so that a power cut may lose both input and output",
           assign<&Request::sync, false>},
          {"", "verify", "", "decode and compare while compressing, as is done when the input will be removed",
           assign<&Request::verify>},
          {"", "no-verify", "", "skip that even then", assign<&Request::verify, false>}}},
      {"Size and speed", {
          {"0123456789", "", "", "the level: bzip2's block size in 100 kB (9) or LZMA's (6); 1 to 3 also plan less",
           set_any_level},
          {"", "fast", "", "the quickest: the same as -1", set_level<'1'>, kCommon},
          {"", "best", "", "the same as -9", set_level<'9'>},
          option_flag("", "codec", kCommon),
          option_flag("", "thorough"),
          option_flag("e", "extreme", kCommon),
          {"", "long", "[BITS]", "plan up to 1 GiB, or 2^BITS bytes, at a time", set_long},
          option_flag("", "dedup", kCommon),
          option_flag("", "base"),
          option_flag("Tnp", "threads", kCommon),
          option_flag("", "memory")}},
      {kWhatToWrite, {
          option_flag("", "format"),
          {"", "parity", "[PERCENT]", "add 5 or PERCENT percent of parity, from which --repair mends damage", set_parity}}},
      {"Looking inside", {
          {"", "info", "", "show what an archive holds, and what each part saved", insist_on<Mode::kInfo>},
          {"", "members", "", "list the members of a compressed tar", insist_on<Mode::kMembers>},
          {"", "member", "PATH", "write a file from a compressed tar; may be repeated", add_member, kCommon},
          {"", "ignore-zeros", "", "let those two read on where one tar follows another", assign<&Request::ignores_zeros>},
          {"", "range", "OFFSET:LENGTH", "write part of the original; no LENGTH means the rest", set_range},
          {"", "make-index", "", "save FILE.bz2.kbi, which lets those three seek in a .bz2",
           insist_on<Mode::kMakeIndex>},
          {"", "recover", "", "write all that survives of a damaged .kbz or .bz2", assign<&Request::recover>},
          {"", "compare", "", "measure size, speed and memory beside other tools", insist_on<Mode::kCompare>, kCommon},
          {"", "peers", "LIST", "with --compare, only these tools, as in lbzip2,zstd", set_peers},
          {"", "report", "FILE", "with --compare, also write a page of charts", keep_value<&Request::report>},
          {"", "json", "", "print JSON for --info, --list or --compare", assign<&Request::notation, Notation::kJson>},
          {"", "csv", "", "print CSV for --compare", assign<&Request::notation, Notation::kCsv>}}},
      {"Messages", {
          {"v", "verbose", "", "show what was found, and what it saved", assign<&Request::verbose>, kCommon},
          {"q", "quiet", "", "no warnings and no progress bar", assign<&Request::quiet>},
          {"h", "help", "", "show what most people need", insist_on<Mode::kHelp>},
          {"H", "long-help", "", "show all flags", insist_on<Mode::kLongHelp>, kCommon},
          {"V", "version", "", "show the version", insist_on<Mode::kVersion>},
          {"L", "license", "", "the same", insist_on<Mode::kVersion>},
          {"", "generate", "man|bash|zsh", "print the manual's list of flags, or a completion script", generate}}},
      {"From bzip2, pbzip2 and lbzip2", {
          {"l", "", "", "--list for archives with no other mode, and otherwise or under bzip2's names --loadavg",
           read_l},
          {"r", "", "", "--recursive, but under bzip2's names --read", read_r},
          {"s", "small", "", "blocks of at most 200 kB", cap_level_at_2},
          {"b", "", "N", "blocks of at most N times 100 kB", cap_level},
          {"m", "", "N", "a memory cap of N MiB, but at least 64", cap_memory},
          {"u", "sequential", "", "fill each block of a .bz2 where runs leave room", fill_blocks},
          {"", "loadavg", "", "use only idle CPUs", assign<&Request::spares_busy_cpus>},
          {"", "ignore-trailing-garbage", "0|1", "with 0, garbage after the last stream is an error", set_garbage},
          {"S", "", "[N]", "has no effect", ignore},
          {"", "read", "", "has no effect", ignore},
          {"", "repetitive-fast", "", "has no effect", ignore},
          {"", "repetitive-best", "", "has no effect", ignore},
          {"", "exponential", "", "has no effect", ignore}}}});
  // clang-format on
  return groups;
}

std::vector<Flag> flags_of(std::span<const FlagGroup> groups) {
  std::vector<Flag> all;
  for (const FlagGroup& group : groups) all.insert(all.end(), group.flags.begin(), group.flags.end());
  return all;
}

const std::vector<Flag>& all_flags() {
  static const std::vector<Flag> flags = flags_of(flag_groups());
  return flags;
}

void require_choice(const Flag& flag, Value value) {
  const std::vector<std::string_view> words = flag.choices();
  if (std::ranges::find(words, value) == words.end())
    fail_usage("Bad value for " + std::string(flag.name) + ": '" + value + "' is not one of " +
               std::string(flag.value) + suggestion(value, words));
}

std::vector<std::string_view> Flag::choices() const {
  if (value.find('|') == std::string_view::npos) return words_of_option(name);
  std::vector<std::string_view> words;
  for (std::size_t start = 0; start < value.size(); start += words.back().size() + 1)
    words.push_back(value.substr(start, value.find('|', start) - start));
  return words;
}

}  // namespace kbzip::cli

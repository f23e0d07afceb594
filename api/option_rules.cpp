#include "api/option_rules.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <utility>

#include "base/nearest.hpp"
#include "cluster/clustering.hpp"
#include "container/kbz/plan.hpp"
#include "container/parity/group.hpp"
#include "model/codec/coder.hpp"
#include "model/split/registry.hpp"

namespace kbzip {
namespace {

using Words = std::vector<std::string_view>;

[[noreturn]] void fail_value(std::string_view value, const std::string& expected) {
  throw Error(ErrorKind::kInvalidOption, "'" + std::string(value) + "' is not " + expected);
}

/// The place of `value` among `words`, which are in the order of their enumeration.
template <class Choice>
Choice choose(std::string_view value, const Words& words) {
  const auto found = std::find(words.begin(), words.end(), value);
  if (found != words.end()) return static_cast<Choice>(found - words.begin());
  std::string list;
  for (const std::string_view word : words) list.append(list.empty() ? "" : ", ").append(word);
  fail_value(value, "one of " + list + suggestion(value, words));
}

unsigned parse_count(std::string_view text, unsigned largest) {
  unsigned count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size() || count > largest)
    fail_value(text, "a number from 0 to " + std::to_string(largest));
  return count;
}

/// Takes a word of --split, or the name of one of the splits that share a word. Returns the bits that it stands for.
SplitSet take_split_name(std::string_view name, bool forbids, Options& options) {
  const Words words = split_words();
  const Split* const split = std::ranges::count(words, name) == 0 ? find_split(name) : nullptr;
  if (split == nullptr || (split->option == 0 && !forbids)) return 1U << choose<unsigned>(name, words);
  if (!forbids) return split->option;
  options.excluded_splits.emplace_back(name);
  return 0;
}

/// A list of splits forces them. A list of splits that each start with "no-" leaves the planner the others.
void set_splits(Options& options, std::string_view list) {
  options.force_splits = false;
  options.excluded_splits.clear();
  options.splits = list == "none" ? 0 : kAllSplits;
  if (list == "none" || list == "auto") return;
  const bool forbids = list.starts_with("no-");
  SplitSet named = 0;
  for (size_t start = 0; start <= list.size();) {
    std::string_view word = list.substr(start, list.find(',', start) - start);
    start += word.size() + 1;
    if (word.starts_with("no-") != forbids) fail_value(list, "a list of splits that all, or none, start with no-");
    word.remove_prefix(forbids ? 3 : 0);
    named |= take_split_name(word, forbids, options);
  }
  options.force_splits = !forbids;
  options.splits = forbids ? ~named : named;
}

bool is_yes(std::string_view value) { return choose<bool>(value, {"no", "yes"}); }

unsigned parse_percent(std::string_view text) {
  return parse_count(text.substr(0, text.size() - (text.ends_with('%') ? 1 : 0)), parity::kMostPercent);
}

/// A day is longer than anyone would wait.
constexpr unsigned kLongestTimeout = 24 * 60 * 60 * 1000;

using Value = std::string_view;

std::string splits_of(const Options& options) {
  if (options.splits == 0) return "none";
  const Words words = split_words();
  std::string list;
  for (size_t i = 0; i < words.size(); ++i) {
    const bool is_allowed = (options.splits >> i & 1U) != 0;
    if (is_allowed == options.force_splits) list.append(is_allowed ? "," : ",no-").append(words[i]);
  }
  for (const std::string& name : options.excluded_splits) list.append(",no-").append(name);
  return list.empty() ? "auto" : list.substr(1);
}

void add_base(Options& options, Value path) {
  if (path.empty()) fail_value(path, "the name of a file");
  options.bases.emplace_back(path);
}

template <auto kMember>
std::string number_of(const Options& options) {
  return std::to_string(options.*kMember);
}

template <auto kMember>
constexpr OptionRule yes_or_no(Value name, Value help) {
  return {name, "", help, [](Options& o, Value v) { o.*kMember = is_yes(v); },
          [](const Options& o) { return std::string(o.*kMember ? "yes" : "no"); }};
}

template <auto kMember>
constexpr OptionRule size(Value name, Value value, Value help) {
  return {name, value, help, [](Options& o, Value v) { o.*kMember = parse_size(v); }, number_of<kMember>};
}

template <auto kMember, unsigned kLargest>
constexpr OptionRule count(Value name, Value value, Value help) {
  return {name, value, help, [](Options& o, Value v) { o.*kMember = parse_count(v, kLargest); }, number_of<kMember>};
}

template <auto kMember, const Value& kName>
constexpr OptionRule choice(Value help) {
  using Choice = std::remove_cvref_t<decltype(Options().*kMember)>;
  return {kName, "NAME", help, [](Options& o, Value v) { o.*kMember = choose<Choice>(v, words_of_option(kName)); },
          [](const Options& o) { return std::string(words_of_option(kName).at(static_cast<size_t>(o.*kMember))); }};
}

constexpr Value kFormat = "format";
constexpr Value kCodec = "codec";
constexpr Value kCluster = "cluster";
constexpr Value kDivergence = "divergence";
constexpr Value kEngine = "engine";

// clang-format off
constexpr std::array kRules{
    choice<&Options::format, kFormat>("the container, plain bzip2, or lzip"),
    choice<&Options::codec, kCodec>("ac is smaller and slower than bzip2, the default"),
    count<&Options::level, 9>("level", "N", ""),
    yes_or_no<&Options::extreme>("extreme", "the smallest file, many times more slowly"),
    yes_or_no<&Options::thorough>("thorough", "open every deflate stream, however long that takes"),
    OptionRule{"parity", "PERCENT", "", [](Options& o, Value v) { o.parity = parse_percent(v); }, number_of<&Options::parity>},
    yes_or_no<&Options::dedup>("dedup", "store copies once, however far apart they lie"),
    OptionRule{"base", "FILE", "store only what FILE lacks; for reading, where else such a base lies", add_base, nullptr},
    OptionRule{"base-folder", "DIR", "", [](Options& o, Value v) { o.base_folder = v; }, [](const Options& o) { return o.base_folder; }},
    yes_or_no<&Options::rsyncable>("rsyncable", "cut by content, so that an edit changes only the output near it"),
    yes_or_no<&Options::multi_stream>("multi-stream", "give each block of a .bz2 a stream, for pbzip2 and Hadoop"),
    OptionRule{"flush-timeout", "MS", "when input pauses, write out what has waited for MS milliseconds",
               [](Options& o, Value v) { o.flush_timeout = std::chrono::milliseconds(parse_count(v, kLongestTimeout)); },
               [](const Options& o) { return std::to_string(o.flush_timeout.count()); }},
    size<&Options::window_size>("window", "SIZE", "the input that is planned at once, 1K to 1G (64M)"),
    OptionRule{"split", "LIST", "force some splits, or rule some out as in no-tar,no-deflate", set_splits, splits_of},
    choice<&Options::clustering, kCluster>("how chunks are grouped into megablocks"),
    size<&Options::chunk_size>("chunk", "SIZE", "the size of those chunks (16K)"),
    count<&Options::clusters, kMaxClusters>("clusters", "K", "the number of clusters, up to 64"),
    choice<&Options::divergence, kDivergence>("the distance that matrix and adaptive use"),
    choice<&Options::engine, kEngine>("who sorts and codes bzip2 blocks"),
    count<&Options::threads, kMaxThreads>("threads", "N", "workers; 0, the default, means one a CPU"),
    size<&Options::memory_limit>("memory", "SIZE", "use fewer threads and windows to stay under SIZE"),
    size<&Options::cache_size>("cache", "SIZE", ""),
    yes_or_no<&Options::verify>("verify", ""),
};
// clang-format on

}  // namespace

std::span<const OptionRule> option_rules() { return kRules; }

std::vector<std::pair<std::string, std::string>> settings_of(const Options& options) {
  std::vector<std::pair<std::string, std::string>> settings;
  for (const OptionRule& rule : kRules) {
    if (rule.get != nullptr && rule.get(options) != rule.get({})) settings.emplace_back(rule.name, rule.get(options));
  }
  for (const std::string& path : options.bases) settings.emplace_back("base", path);
  return settings;
}

Words words_of_option(std::string_view name) {
  if (name == kEngine) return {"presort", "divsufsort", "libbz2"};
  if (name == kCluster) return {"auto", "matrix", "adaptive", "none"};
  if (name == kDivergence) return {"kl", "jeffreys"};
  Words words;
  if (name == kFormat) {
    for (const Driver& driver : all_drivers()) words.push_back(driver.name);
  }
  if (name == kCodec) {
    for (const Mode& mode : all_modes()) words.push_back(mode.word);
  }
  if (name == "split") {
    words = split_words();
    words.insert(words.begin(), {"auto", "none"});
  }
  return words;
}

std::optional<std::string> option_that_needs_kbz(const Options& options) {
  if (options.codec != Codec::kBzip2) return "codec";
  if (options.extreme) return "extreme";
  if (options.parity != 0) return "parity";
  if (options.dedup) return "dedup";
  if (!options.bases.empty()) return "base";
  return std::nullopt;
}

void check_options(const Options& options) {
  const auto demand = [](bool holds, const char* rule) {
    if (!holds) throw Error(ErrorKind::kInvalidOption, rule);
  };
  demand(options.level >= -1 && options.level <= 9, "the level must be from 0 to 9");
  demand(options.window_size >= kKiB && options.window_size <= kMaxWindowSize,
         "the window size must be from 1 KiB to 1 GiB");
  demand(options.chunk_size >= 64 && options.chunk_size <= kMaxWindowSize,
         "the chunk size must be from 64 bytes to 1 GiB");
  demand(static_cast<size_t>(options.codec) < all_modes().size(), "the codec is not one that this release knows");
  demand(static_cast<size_t>(options.format) < all_drivers().size(), "the format is not one that this release knows");
  demand(options.parity <= parity::kMostPercent, "the parity must be from 0 to 100 percent");
  demand(options.clusters <= kMaxClusters, "the number of clusters must be at most 64");
}

void set_option(Options& options, std::string_view name, std::string_view value) {
  const auto rule = std::ranges::find(kRules, name, &OptionRule::name);
  if (rule == kRules.end()) {
    Words names;
    for (const OptionRule& known : kRules) names.push_back(known.name);
    fail_value(name, "an option" + suggestion(name, names));
  }
  Options changed = options;
  rule->set(changed, value);
  check_options(changed);
  options = std::move(changed);
}

u64 parse_size(std::string_view text) {
  u64 count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  std::string_view unit = text.substr(end - text.data());
  const size_t letter = unit.empty() ? std::string_view::npos : std::string_view("kKmMgGtT").find(unit.front());
  const unsigned shift = letter == std::string_view::npos ? 0 : 10 * (letter / 2 + 1);
  unit.remove_prefix(shift == 0 ? 0 : 1);
  if (error != std::errc() || !(unit.empty() || unit == "B" || (shift != 0 && unit == "iB")) ||
      count > UINT64_MAX >> shift) {
    fail_value(text, "a size such as 4096, 16K, 64M or 1G");
  }
  return count << shift;
}

}  // namespace kbzip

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
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || end != text.end() || count > largest)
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
using Setter = void (*)(Options&, Value);

// clang-format off
constexpr auto kSetters = std::to_array<std::pair<std::string_view, Setter>>({
    {"format", [](Options& o, Value v) { o.format = choose<Format>(v, words_of_option("format")); }},
    {"codec", [](Options& o, Value v) { o.codec = choose<Codec>(v, words_of_option("codec")); }},
    {"level", [](Options& o, Value v) { o.level = static_cast<int>(parse_count(v, 9)); }},
    {"extreme", [](Options& o, Value v) { o.extreme = is_yes(v); }},
    {"engine", [](Options& o, Value v) { o.engine = choose<Engine>(v, words_of_option("engine")); }},
    {"window", [](Options& o, Value v) { o.window_size = parse_size(v); }},
    {"cluster", [](Options& o, Value v) { o.clustering = choose<Clustering>(v, words_of_option("cluster")); }},
    {"chunk", [](Options& o, Value v) { o.chunk_size = parse_size(v); }},
    {"clusters", [](Options& o, Value v) { o.clusters = parse_count(v, kMaxClusters); }},
    {"divergence", [](Options& o, Value v) { o.divergence = choose<Divergence>(v, words_of_option("divergence")); }},
    {"split", set_splits},
    {"multi-stream", [](Options& o, Value v) { o.multi_stream = is_yes(v); }},
    {"flush-timeout",
     [](Options& o, Value v) { o.flush_timeout = std::chrono::milliseconds(parse_count(v, kLongestTimeout)); }},
    {"threads", [](Options& o, Value v) { o.threads = parse_count(v, kMaxThreads); }},
    {"memory", [](Options& o, Value v) { o.memory_limit = parse_size(v); }},
    {"cache", [](Options& o, Value v) { o.cache_size = parse_size(v); }},
    {"verify", [](Options& o, Value v) { o.verify = is_yes(v); }},
    {"thorough", [](Options& o, Value v) { o.thorough = is_yes(v); }},
    {"parity", [](Options& o, Value v) { o.parity = parse_percent(v); }},
    {"rsyncable", [](Options& o, Value v) { o.rsyncable = is_yes(v); }},
});
// clang-format on

}  // namespace

Words words_of_option(std::string_view name) {
  if (name == "engine") return {"presort", "divsufsort", "libbz2"};
  if (name == "cluster") return {"auto", "matrix", "adaptive", "none"};
  if (name == "divergence") return {"kl", "jeffreys"};
  Words words;
  if (name == "format") {
    for (const Driver& driver : all_drivers()) words.push_back(driver.name);
  }
  if (name == "codec") {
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
  const auto* setter =
      std::find_if(kSetters.begin(), kSetters.end(), [&](const auto& entry) { return entry.first == name; });
  if (setter == kSetters.end()) {
    Words names;
    for (const auto& [known, set] : kSetters) names.push_back(known);
    fail_value(name, "an option" + suggestion(name, names));
  }
  Options changed = options;
  setter->second(changed, value);
  check_options(changed);
  options = std::move(changed);
}

u64 parse_size(std::string_view text) {
  u64 count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  std::string_view unit(end, text.end());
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

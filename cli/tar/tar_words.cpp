#include "cli/tar/tar_words.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/nearest.hpp"
#include "cli/files/identity.hpp"

namespace kbzip::cli {
namespace {

/// These yield to an older flag that starts alike, so that an abbreviation keeps its meaning.
constexpr std::array kLaterFlags{"test",
                                 "diff",
                                 "compare",
                                 "recursion",
                                 "verbatim-files-from",
                                 "exclude-vcs",
                                 "exclude-caches",
                                 "wildcards",
                                 "no-wildcards",
                                 "dereference",
                                 "ignore-failed-read",
                                 "mtime",
                                 "owner",
                                 "group",
                                 "ignore-zeros",
                                 "keep-newer-files",
                                 "totals",
                                 "gzip",
                                 "xz",
                                 "zstd",
                                 "dedup",
                                 "no-dedup",
                                 "base",
                                 "explain",
                                 "json"};

const Flag& flag_with(char letter, std::span<const Flag> flags) {
  const auto found = std::ranges::find_if(
      flags, [=](const Flag& flag) { return flag.letters.find(letter) != std::string_view::npos; });
  if (found == flags.end()) fail_usage(std::string("Bad flag `-") + letter + "'");
  return *found;
}

const Flag& flag_named(const std::string& name, std::span<const Flag> flags) {
  std::vector<const Flag*> fitting;
  std::vector<std::string_view> names;
  for (const Flag& flag : flags) {
    if (flag.name == name && !name.empty()) return flag;
    if (flag.name.starts_with(name)) fitting.push_back(&flag);
    names.push_back(flag.name);
  }
  if (fitting.size() > 1)
    std::erase_if(fitting, [](const Flag* flag) { return std::ranges::count(kLaterFlags, flag->name) != 0; });
  if (fitting.size() != 1) fail_usage("Bad flag `--" + name + "'" + suggestion(name, names));
  return *fitting[0];
}

/// A word that is also a file's name stands for that file, unless it is a bundle that has its operands.
bool is_bundle(std::span<const std::string> words, std::span<const Flag> flags) {
  if (words.empty() || !std::ranges::all_of(words[0], [](u8 letter) { return is_letter(letter) || is_digit(letter); }))
    return false;
  const auto is_known = [&](char letter) {
    return std::ranges::any_of(flags,
                               [=](const Flag& flag) { return flag.letters.find(letter) != std::string_view::npos; });
  };
  const bool is_complete =
      words[0].find_first_of("cxtd") != std::string::npos && std::ranges::all_of(words[0], is_known);
  // A folder may well be called "data" or "test", and kbztar takes several.
  const bool takes_a_value = words[0].find_first_of("fCTX") != std::string::npos;
  return is_complete && (!entry_status(words[0]) || (words.size() > 1 && (takes_a_value || words[0].size() == 1)));
}

}  // namespace

std::vector<std::string> without_bundle(std::vector<std::string> words, std::span<const Flag> flags) {
  if (!is_bundle(words, flags)) return words;
  std::vector<std::string> plain;
  auto next = words.begin() + 1;
  for (const char letter : words[0]) {
    plain.push_back({'-', letter});
    if (!flag_with(letter, flags).needs_value()) continue;
    if (next == words.end()) fail_usage(plain.back() + " needs a value.");
    plain.push_back(*next++);
  }
  plain.insert(plain.end(), next, words.end());
  return plain;
}

void read_words(std::span<const std::string> words, std::span<const Flag> flags, const WordHandlers& handlers) {
  bool has_passed_flags = false;
  for (size_t at = 0; at < words.size(); ++at) {
    const std::string& word = words[at];
    const auto next_word = [&]() -> const std::string& {
      if (at + 1 == words.size()) fail_usage(word + " needs a value.");
      return words[++at];
    };
    if (has_passed_flags || word.size() < 2 || word[0] != '-') {
      handlers.on_operand(word);
    } else if (word == "--") {
      has_passed_flags = true;
    } else if (word.starts_with("--")) {
      const size_t equals = word.find('=');
      const std::string name = word.substr(2, equals - 2);
      const Flag& flag = flag_named(name, flags);
      if (equals != std::string::npos && flag.value.empty()) fail_usage("Bad flag `" + word + "': it takes no value");
      handlers.on_flag(flag, equals != std::string::npos ? word.substr(equals + 1)
                             : flag.needs_value()        ? next_word()
                                                         : "");
    } else {
      for (size_t i = 1; i < word.size(); ++i) {
        const Flag& flag = flag_with(word[i], flags);
        if (flag.needs_value()) {
          handlers.on_flag(flag, i + 1 < word.size() ? word.substr(i + 1) : next_word());
          break;
        }
        // A level's digit is its value.
        handlers.on_flag(flag, is_digit(word[i]) ? word.substr(i, 1) : "");
      }
    }
  }
}

}  // namespace kbzip::cli

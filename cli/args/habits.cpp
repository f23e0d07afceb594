
#include "cli/args/habits.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "base/nearest.hpp"

namespace kbzip::cli {
namespace {

constexpr const char* kDigits = "0123456789";

class Untangler {
 public:
  explicit Untangler(std::span<const std::string> words) : words_(words) {}

  PlainWords run(bool ignores_dash) {
    for (bool flags_ended = false; !words_.empty();) {
      const std::string word = take_word("");
      if (flags_ended || !word.starts_with('-')) {
        plain_.files.emplace_back(word);
      } else if (word == "-") {
        if (!ignores_dash) plain_.files.emplace_back();
      } else if (word == "--") {
        flags_ended = true;
      } else if (word.starts_with("--")) {
        add_long(word);
      } else if (std::ranges::count(all_flags(), word.substr(1), &Flag::name) != 0) {
        refuse(word);  // A long flag that lacks a dash.
      } else {
        for (std::size_t at = 1; at < word.size();) at = add_short(word, at);
      }
    }
    plain_.flags.insert(plain_.flags.end(), long_flags_.begin(), long_flags_.end());
    return std::move(plain_);
  }

 private:
  std::string take_word(const std::string& after) {
    if (words_.empty()) fail_usage("`" + after + "' needs a value");
    return std::exchange(words_, words_.subspan(1)).front();
  }

  [[noreturn]] static void refuse(const std::string& flag) {
    std::vector<std::string_view> names;
    for (const Flag& known : all_flags()) names.push_back(known.name);
    const std::string_view name = std::string_view(flag).substr(std::min(flag.find_first_not_of('-'), flag.size()));
    fail_usage("Bad flag `" + flag + "'" + suggestion(name, names, "--"));
  }

  void add_long(const std::string& word) {
    const std::size_t equals = word.find('=');
    const std::string spelled = word.substr(0, equals);
    const auto flag = std::ranges::find(all_flags(), spelled.substr(2), &Flag::name);
    if (flag == all_flags().end() || flag->name.empty()) refuse(spelled);
    if (equals != std::string::npos && flag->value.empty()) fail_usage("`" + spelled + "' takes no value");
    long_flags_.push_back(spelled);
    if (equals != std::string::npos) {
      long_flags_.push_back(word.substr(equals + 1));
    } else if (!flag->value.empty()) {
      long_flags_.push_back(flag->needs_value() ? take_word(word) : "");
    }
  }

  /// Returns where the next flag of the bundle starts.
  std::size_t add_short(const std::string& word, std::size_t at) {
    const char letter = word[at];
    const auto flag = std::ranges::find_if(
        all_flags(), [=](const Flag& f) { return f.letters.find(letter) != std::string_view::npos; });
    if (flag == all_flags().end()) refuse(word);
    plain_.flags.push_back({'-', letter});
    if (flag->letters == kDigits) plain_.flags.push_back({letter});
    if (flag->value.empty()) return at + 1;
    // A number ends where its digits do, and a path takes the rest.
    const std::size_t end =
        flag->takes_a_path() ? word.size() : std::min(word.find_first_not_of(kDigits, at + 1), word.size());
    const bool follows = end == at + 1 && flag->needs_value();
    if (follows && end < word.size()) refuse(word);
    plain_.flags.push_back(follows ? take_word(word) : word.substr(at + 1, end - at - 1));
    return end;
  }

  std::span<const std::string> words_;
  PlainWords plain_;
  std::vector<std::string> long_flags_;
};

}  // namespace

PlainWords untangle(std::span<const std::string> words, bool ignores_dash) {
  return Untangler(words).run(ignores_dash);
}

}  // namespace kbzip::cli

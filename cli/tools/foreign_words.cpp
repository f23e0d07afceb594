
#include "cli/tools/foreign_words.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "cli/args/request.hpp"

namespace kbzip::cli {

namespace {

/// The only name that starts with `typed`, or else `typed`.
std::string spelled_out(const std::string& typed, std::span<const std::string_view> names) {
  const auto starts_so = [&](std::string_view name) { return name.starts_with(typed); };
  return std::ranges::count_if(names, starts_so) == 1 ? std::string(*std::ranges::find_if(names, starts_so)) : typed;
}

}  // namespace

ForeignWords::ForeignWords(std::span<const std::string> words, std::string_view letters,
                           std::initializer_list<std::string_view> names,
                           std::initializer_list<std::string_view> switches) {
  std::vector<std::string_view> all_names(switches);
  if (!all_names.empty()) all_names.insert(all_names.end(), names);
  auto next = words.begin();
  const auto take_value = [&](const std::string& flag) {
    if (next == words.end()) fail_usage("`" + flag + "' needs a value");
    return *next++;
  };
  while (next != words.end()) {
    const std::string& word = *next++;
    if (word == "--") break;
    if (word.size() < 2 || word[0] != '-') {
      operands.push_back(word);
    } else if (const size_t equals = word.find('='); word[1] == '-') {
      const std::string name = spelled_out(word.substr(0, equals).substr(2), all_names);
      options.push_back({"--" + name, std::nullopt});
      if (equals != std::string::npos) {
        options.back().value = word.substr(equals + 1);
      } else if (std::ranges::count(names, name) != 0) {
        options.back().value = take_value(word);
      }
    } else {
      for (size_t at = 1; at < word.size();) {
        const bool has_value = letters.find(word[at]) != std::string_view::npos;
        // Digits make one number, as in grep -15.
        const size_t end =
            is_digit(word[at]) ? std::min(word.find_first_not_of("0123456789", at), word.size()) : at + 1;
        options.push_back({"-" + word.substr(at, end - at), std::nullopt});
        if (has_value) options.back().value = end < word.size() ? word.substr(end) : take_value(word);
        at = has_value ? word.size() : end;
      }
    }
  }
  operands.insert(operands.end(), next, words.end());
}

bool ForeignWords::Option::is(std::initializer_list<std::string_view> flags) const {
  return std::ranges::count(flags, flag) != 0;
}

bool ForeignWords::has(std::initializer_list<std::string_view> flags) const {
  return std::ranges::any_of(options, [&](const Option& option) { return option.is(flags); });
}

std::vector<std::string> ForeignWords::command(std::vector<std::string> start) const {
  for (const auto& [flag, value] : options) {
    start.push_back(flag);
    if (value && flag.starts_with("--")) start.back() += "=" + *value;
    if (value && !flag.starts_with("--")) start.push_back(*value);
  }
  return start;
}

}  // namespace kbzip::cli

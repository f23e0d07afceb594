
#include "cli/tools/foreign_words.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "cli/args/request.hpp"

namespace kbzip::cli {

ForeignWords::ForeignWords(std::span<const std::string> words, std::string_view letters,
                           std::initializer_list<std::string_view> names) {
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
      options.push_back({word.substr(0, equals), std::nullopt});
      if (equals != std::string::npos) options.back().value = word.substr(equals + 1);
      if (std::ranges::count(names, word.substr(2)) != 0) options.back().value = take_value(word);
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

bool ForeignWords::has(std::initializer_list<std::string_view> flags) const {
  return std::ranges::any_of(options,
                             [&](const Option& option) { return std::ranges::count(flags, option.flag) != 0; });
}

bool ForeignWords::take(std::initializer_list<std::string_view> flags) {
  return std::erase_if(options, [&](const Option& option) { return std::ranges::count(flags, option.flag) != 0; }) != 0;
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

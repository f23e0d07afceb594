#include "cli/tar/tar_request.hpp"

#include <getopt.h>

#include <algorithm>
#include <fstream>

#include "base/fail.hpp"
#include "base/nearest.hpp"
#include "cli/files/identity.hpp"

namespace kbzip::cli {
namespace {

const Flag* flag_with(char letter, std::span<const Flag> flags) {
  const auto found = std::ranges::find_if(
      flags, [=](const Flag& flag) { return flag.letters.find(letter) != std::string_view::npos; });
  return found == flags.end() ? nullptr : &*found;
}

/// As in `tar cf ARCHIVE`. A lone word that is also a file's name stands for that file.
bool starts_with_bundle(std::span<const std::string> words, std::span<const Flag> flags) {
  return !words.empty() && words[0].find_first_of("cxt") != std::string::npos &&
         std::ranges::all_of(words[0], [&](char letter) { return flag_with(letter, flags) != nullptr; }) &&
         (words.size() > 1 || !entry_status(words[0]));
}

/// Each letter takes its value from the next of the words that follow.
std::vector<std::string> without_bundle(std::span<const std::string> words, std::span<const Flag> flags) {
  std::vector<std::string> plain;
  auto next = words.begin() + 1;
  for (const char letter : words[0]) {
    plain.push_back({'-', letter});
    if (flag_with(letter, flags)->needs_value() && next != words.end()) plain.push_back(*next++);
  }
  plain.insert(plain.end(), next, words.end());
  return plain;
}

[[noreturn]] void fail_flag(const std::string& word, std::span<const Flag> flags) {
  std::vector<std::string_view> names;
  for (const Flag& flag : flags) names.push_back(flag.name);
  const bool is_long = word.starts_with("--");
  fail_usage("Bad flag `" + word + "'" + (is_long ? suggestion(word.substr(2, word.find('=') - 2), names) : ""));
}

}  // namespace

TarRequest::TarRequest(std::vector<std::string> arguments) : Request("kbztar") {
  extraction.restores_owners = geteuid() == 0;
  extraction.restores_permissions = geteuid() == 0;
  read_flags(std::move(arguments));
  if (overriding_mode) choose(*overriding_mode);
  if (mode < Mode::kHelp) read_lists();
}

void TarRequest::choose_once(Mode chosen) {
  if (has_chosen_mode && mode != chosen) fail_usage("Give only one of -c, -x and -t.");
  choose(chosen);
}

void TarRequest::read_flags(std::vector<std::string> words) {
  constexpr int kOperand = 1;
  const std::vector<Flag> flags = flags_of(tar_flag_groups());
  if (starts_with_bundle(words, flags)) words = without_bundle(words, flags);
  // Operands come in their places, since -C applies to those after it.
  std::string letters = "-:";
  std::vector<option> names;
  for (const Flag& flag : flags) {
    if (!flag.letters.empty()) letters.append(flag.letters).append(flag.needs_value() ? ":" : "");
    const int value = flag.needs_value() ? required_argument : flag.value.empty() ? no_argument : optional_argument;
    if (flag.name.empty()) continue;
    // Equal codes would make an abbreviation that fits several flags pass for the first.
    names.push_back({flag.name.data(), value, nullptr, static_cast<int>(UINT8_MAX + 1 + (&flag - flags.data()))});
  }
  names.push_back({});
  std::vector<char*> pointers{program.data()};
  for (std::string& word : words) pointers.push_back(word.data());
  const int count = static_cast<int>(pointers.size());
  pointers.push_back(nullptr);
  for (int code = 0; code != -1;) {
    code = getopt_long(count, pointers.data(), letters.c_str(), names.data(), nullptr);
    const bool is_letter = optopt > 0 && optopt <= UINT8_MAX;
    if (code == ':') fail_usage(std::string(pointers[optind - 1]) + " needs a value.");
    if (code == '?') fail_flag(is_letter ? std::string{'-', static_cast<char>(optopt)} : pointers[optind - 1], flags);
    if (code == kOperand) add_operand(optarg);
    if (code <= kOperand) continue;
    const Flag& flag = code > UINT8_MAX ? flags[code - UINT8_MAX - 1] : *flag_with(static_cast<char>(code), flags);
    // A level's digit is its value.
    const bool is_level = code >= '0' && code <= '9';
    flag.apply(*this, flag, is_level ? std::string{static_cast<char>(code)} : folder::text_or_empty(optarg));
  }
  for (int i = optind; i < count; ++i) add_operand(pointers[i]);
}

void TarRequest::read_lists() {
  for (const folder::Root& list : lists) {
    if (list.path == "-" && !archive && mode != Mode::kCompress)
      fail_usage("The names and the archive cannot both come from standard input.");
    std::ifstream names(list.path == "-" ? "/dev/stdin" : list.path);
    if (!names) fail_errno("cannot read " + list.path);
    for (std::string name; std::getline(names, name, list_separator);) {
      if (!name.empty()) operands.push_back({list.base, std::move(name)});
    }
  }
}

void TarRequest::settle_for_writing() {
  output = archive;
  to_stdout = !archive;
  options = Request(*this).finish().options;
  options.verify = verify.value_or(false);
}

}  // namespace kbzip::cli

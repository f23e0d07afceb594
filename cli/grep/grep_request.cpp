#include "cli/grep/grep_request.hpp"

#include <fnmatch.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <string_view>

#include "base/bytes.hpp"
#include "base/fail.hpp"
#include "cli/args/request.hpp"

namespace kbzip::cli {
namespace {

/// The long flags of GNU grep 3, so that abbreviations can be told.
ForeignWords read_grep_words(std::span<const std::string> arguments) {
  return {arguments,
          "efmABCdD",
          {"regexp", "file", "max-count", "after-context", "before-context", "context", "label", "binary-files",
           "devices", "directories", "group-separator", "include", "exclude", "exclude-from", "exclude-dir"},
          {"basic-regexp",
           "extended-regexp",
           "fixed-strings",
           "perl-regexp",
           "binary",
           "byte-offset",
           "color",
           "colour",
           "count",
           "dereference-recursive",
           "files-with-matches",
           "files-without-match",
           "help",
           "ignore-case",
           "initial-tab",
           "invert-match",
           "line-buffered",
           "line-number",
           "line-regexp",
           "no-filename",
           "no-group-separator",
           "no-ignore-case",
           "no-messages",
           "null",
           "null-data",
           "only-matching",
           "quiet",
           "recursive",
           "silent",
           "text",
           "version",
           "with-filename",
           "word-regexp"}};
}

void add_globs_from(const std::string& path, NameFilter& filter) {
  std::ifstream list(path);
  if (!list) fail_errno("cannot read " + path);
  for (std::string glob; std::getline(list, glob);) filter.add(glob, false);
}

bool terminal_shows_colour() {
  const char* const terminal = std::getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && terminal != nullptr && std::string_view(terminal) != "dumb";
}

}  // namespace

const NameFilter::Rule* NameFilter::rule_for(const std::string& path, bool was_found) const {
  const auto matches = [&](const Rule& rule) {
    for (size_t start = was_found ? path.rfind('/') + 1 : 0;; ++start) {
      if (fnmatch(rule.glob.c_str(), path.c_str() + start, 0) == 0) return true;
      start = path.find('/', start);
      if (start == std::string::npos) return false;
    }
  };
  const auto rule = std::find_if(rules_.rbegin(), rules_.rend(), matches);
  return rule != rules_.rend() ? &*rule : nullptr;
}

bool NameFilter::accepts(const std::string& path, bool was_found) const {
  // If no rule matches, the first tells what the list is for.
  const Rule* const rule = rule_for(path, was_found);
  return rule != nullptr ? rule->includes : rules_.empty() || !rules_.front().includes;
}

bool NameFilter::overlooks(const std::string& path, bool was_found) const {
  return rule_for(path, was_found) == nullptr && !accepts(path, was_found);
}

GrepRequest::GrepRequest(std::span<const std::string> arguments) : words(read_grep_words(arguments)) {
  std::erase_if(words.options, [&](const ForeignWords::Option& option) { return take_file_choice(option); });
  settle_output();
  if (words.has({"-e", "-f", "--regexp", "--file", "-V", "--version", "--help"})) return;
  if (words.operands.empty()) fail_usage("needs a pattern");
  words.options.push_back({"-e", words.operands.front()});
  words.operands.erase(words.operands.begin());
}

/// Returns false for a flag that is left to grep, as is a value that only grep can complain of.
bool GrepRequest::take_file_choice(const ForeignWords::Option& option) {
  const std::string value = option.value.value_or("");
  const bool is_for_folders = option.is({"-d", "--directories"});
  if (option.is({"-r", "--recursive", "-R", "--dereference-recursive"})) {
    is_recursive = true;
    follows_links = follows_links || option.is({"-R", "--dereference-recursive"});
  } else if (is_for_folders && (value == "recurse" || value == "skip" || value == "read")) {
    is_recursive = value == "recurse";
    skips_folders = value == "skip";
  } else if (option.is({"-D", "--devices"}) && (value == "skip" || value == "read")) {
    skips_devices = value == "skip";
  } else if (option.is({"--include", "--exclude"})) {
    files.add(value, option.is({"--include"}));
  } else if (option.is({"--exclude-from"})) {
    add_globs_from(value, files);
  } else if (option.is({"--exclude-dir"})) {
    folders.add(value.substr(0, value.find_last_not_of('/') + 1), false);
  } else if (option.is({"--members"}) && !option.value) {
    is_by_member = true;
  } else if (option.is({"--label"})) {
    label = value;
  } else {
    return false;
  }
  return true;
}

void GrepRequest::settle_output() {
  bool has_context = false;
  bool has_colour = false;
  separator = "--";
  for (ForeignWords::Option& option : words.options) {
    has_context = has_context || is_digit(option.flag[1]) ||
                  option.is({"-A", "-B", "-C", "--after-context", "--before-context", "--context"});
    if (option.is({"--group-separator", "--no-group-separator"})) separator = option.value;
    if (!option.is({"--color", "--colour"})) continue;
    // grep may write into a pipe of ours, and then cannot see the terminal.
    if (option.value.value_or("auto") == "auto") option.value = terminal_shows_colour() ? "always" : "never";
    has_colour = option.value == "always";
  }
  const bool prints_lines = !words.has(
      {"-c", "--count", "-l", "--files-with-matches", "-L", "--files-without-match", "-q", "--quiet", "--silent"});
  const auto asks_for_text = [](const ForeignWords::Option& option) {
    return option.is({"-a", "--text"}) || (option.is({"--binary-files"}) && option.value == "text");
  };
  opens_tars = is_by_member || (prints_lines && std::ranges::none_of(words.options, asks_for_text));
  reports_every_file = words.has({"-c", "--count", "-L", "--files-without-match"});
  if (separator && has_colour) separator = "\33[36m\33[K" + *separator + "\33[m\33[K";
  if (!has_context || !prints_lines) separator.reset();
}

}  // namespace kbzip::cli


#include "cli/args/command.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <cstdlib>
#include <span>
#include <sstream>

#include "cli/args/habits.hpp"

namespace kbzip::cli {
namespace {

void add_flag(CLI::App& app, const Flag& flag, Request& request) {
  std::string names = flag.name.empty() ? "" : "--" + std::string(flag.name);
  for (const char letter : flag.letters) names.append(names.empty() ? "-" : ",-").push_back(letter);
  const auto apply = [&](const std::string& value) { flag.apply(request, flag, value); };
  const bool is_level = flag.letters.starts_with('0');
  CLI::Option* const option = flag.value.empty() && !is_level ? app.add_flag_callback(names, [apply] { apply(""); })
                                                              : app.add_option_function<std::string>(names, apply);
  // Each applies where it stands, so the last one wins.
  option->trigger_on_parse();
}

}  // namespace

std::vector<std::string> collect_words(int argc, const char* const* argv) {
  std::vector<std::string> words{argc > 0 ? argv[0] : "kbzip"};
  std::vector<const char*> variables{"BZIP2", "BZIP"};
  const std::string name = base_name(words[0]);
  if (name.starts_with("lbz") || name.starts_with("lbunz")) variables.insert(variables.begin(), "LBZIP2");
  // The arguments of these are another program's.
  if (name == "kbzgrep" || name == "kbzdiff" || name == "kbzless") variables.clear();
  for (const char* variable : variables) {
    const char* value = std::getenv(variable);
    std::istringstream text(value != nullptr ? value : "");
    for (std::string word; text >> word;) words.push_back(word);
  }
  if (argc > 1) words.insert(words.end(), argv + 1, argv + argc);
  return words;
}

Command parse_command(const std::vector<std::string>& words) {
  Request request(base_name(words.front()));
  PlainWords plain = untangle(std::span(words).subspan(1), request.stands_in_for_bzip2);
  request.files = std::move(plain.files);
  CLI::App app;
  app.set_help_flag();
  for (const Flag& flag : all_flags()) add_flag(app, flag, request);
  try {
    app.parse(std::vector(plain.flags.rbegin(), plain.flags.rend()));
  } catch (const CLI::Error& error) {
    fail_usage(error.what());
  }
  return request.finish();
}

std::string base_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

}  // namespace kbzip::cli

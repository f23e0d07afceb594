
#include "cli/args/help.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/args/flags.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {
namespace {

constexpr std::size_t kHelpColumn = 28;
constexpr std::size_t kScreenWidth = 80;

/// Such as "-T", "-n", "-p" and "--threads".
std::vector<std::string> spellings_of(const Flag& flag) {
  std::vector<std::string> spellings;
  for (const char letter : flag.letters) spellings.push_back({'-', letter});
  if (!flag.name.empty()) spellings.push_back(fmt::format("--{}", flag.name));
  return spellings;
}

std::string heading_of(const Flag& flag) {
  if (flag.letters.starts_with('0')) return "-0 .. -9";
  std::string heading = fmt::format("{}", fmt::join(spellings_of(flag), ", "));
  if (flag.needs_value()) return heading.append(" ").append(flag.value);
  if (flag.value.empty() || flag.name.empty()) return heading.append(flag.value);
  return heading.append("[=").append(flag.value.substr(1));
}

std::string description_of(const Flag& flag) {
  const std::vector<std::string_view> choices = flag.choices();
  const bool lists_choices = !choices.empty() && flag.value.find('|') == std::string_view::npos;
  return lists_choices ? fmt::format("{}: {}", flag.help, fmt::join(choices, ", ")) : std::string(flag.help);
}

std::string help_entry(const Flag& flag, const std::string& description) {
  std::string entry;
  std::string line = (flag.letters.empty() ? "      " : "  ") + heading_of(flag);
  bool must_break = line.size() >= kHelpColumn;
  std::istringstream words(description);
  for (std::string word; words >> word; must_break = false) {
    if (must_break || line.size() + 1 + word.size() > kScreenWidth) entry += std::exchange(line, "") + "\n";
    line.resize(std::max(line.size() + 1, kHelpColumn), ' ');
    line += word;
  }
  return entry + line + "\n";
}

std::string introduction(const std::string& program) {
  return "Usage: " + program + R"( [FLAGS] [FILE...]
kbzip replaces FILE with FILE.kbz, and kbzip2 with a standard FILE.bz2. Reading
detects the format. Without FILE, standard input goes to standard output.
)";
}

std::string roff(std::string_view text) {
  std::string escaped;
  for (const char letter : text) escaped += letter == '-' ? "\\-" : letter == '^' ? "\\(ha" : std::string{letter};
  return escaped;
}

std::string manual_flags(std::span<const FlagGroup> groups) {
  std::string text;
  for (const FlagGroup& group : groups) {
    text += fmt::format(".SS {}\n", group.title);
    for (const Flag& flag : group.flags)
      text += fmt::format(".TP\n\\fB{}\\fP\n{}\n", roff(heading_of(flag)), roff(description_of(flag)));
  }
  return text;
}

std::string bash_script(const std::vector<std::string>& programs, std::span<const Flag> all) {
  std::string cases;
  std::string flags;
  for (const Flag& flag : all) {
    if (!flag.choices().empty())
      cases += fmt::format("    --{}) choices=\"{}\" ;;\n", flag.name, fmt::join(flag.choices(), " "));
    flags += fmt::format("\n        {}", fmt::join(spellings_of(flag), " "));
  }
  return fmt::format(R"(# shellcheck shell=bash
# Made by {0} --generate bash.
_{0}() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} flag=${{COMP_WORDS[COMP_CWORD - 1]}} choices
  # Bash makes three words of --flag=value.
  if [[ $word == = ]]; then
    word=
  elif [[ $flag == = ]]; then
    flag=${{COMP_WORDS[COMP_CWORD - 2]}}
  fi
  case $flag in
{1}    *)
      [[ $word == -* ]] || return 0
      choices="{2}"
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}}
complete -o default -F _{0} {3}
)",
                     programs[0], cases, flags, fmt::join(programs, " "));
}

/// Safe between single quotes, and within the brackets and colons of _arguments.
std::string zsh_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) escaped += letter == '\'' ? "'\\''" : letter == ':' ? "\\:" : std::string{letter};
  return escaped;
}

std::string zsh_script(const std::vector<std::string>& programs, std::span<const Flag> all) {
  std::string text = fmt::format("#compdef {}\n# Made by {} --generate zsh.\n\n_arguments -s -S \\\n",
                                 fmt::join(programs, " "), programs[0]);
  for (const Flag& flag : all) {
    std::string action = flag.takes_a_path() ? "_files" : "";
    if (!flag.choices().empty()) action = fmt::format("({})", fmt::join(flag.choices(), " "));
    const std::string value = flag.needs_value() ? fmt::format(":{}:{}", zsh_text(flag.value), action) : "";
    for (const std::string& spelling : spellings_of(flag)) {
      const char* joint = !flag.needs_value() ? "" : spelling.starts_with("--") ? "=" : "+";
      text += fmt::format("  '{}{}[{}]{}' \\\n", spelling, joint, zsh_text(flag.help), value);
    }
  }
  return text + "  '*:file:_files'\n";
}

}  // namespace

std::string version_text() {
  return fmt::format("kbzip {}, a parallel, content-aware compressor. MIT licence.\n", version());
}

std::string help_text(const std::string& program) {
  std::string text = introduction(program) + "\n";
  for (const Flag& flag : all_flags()) {
    if (flag.is_common) text += help_entry(flag, std::string(flag.help));
  }
  return text + "\nExamples:  kbzip -k data.csv    kbzip -d data.csv.kbz    kbztar FOLDER\n";
}

std::string flags_help(std::span<const FlagGroup> groups) {
  std::string text;
  for (const FlagGroup& group : groups) {
    text += fmt::format("\n{}:\n", group.title);
    for (const Flag& flag : group.flags) text += help_entry(flag, description_of(flag));
  }
  return text;
}

std::string long_help_text(const std::string& program) {
  return version_text() + "\n" + introduction(program) + flags_help(flag_groups()) + R"(
A SIZE takes K, M, G or T. BZIP2 and BZIP hold default flags. SIGUSR1 prints
the progress. Exit status: 0 fine, 1 usage or I/O, 2 damage, 3 internal fault.
)";
}

std::string generated_text(const std::string& what, const std::vector<std::string>& programs,
                           std::span<const FlagGroup> groups) {
  return what == "man" ? manual_flags(groups) : (what == "bash" ? bash_script : zsh_script)(programs, flags_of(groups));
}

}  // namespace kbzip::cli

#include "cli/tar/tar_request.hpp"

#include <algorithm>

#include "cli/tar/tar_values.hpp"
#include "cli/tar/tar_words.hpp"

namespace kbzip::cli {

TarRequest::TarRequest(std::vector<std::string> arguments) : Request("kbztar") {
  const std::vector<Flag> flags = flags_of(tar_flag_groups());
  read_words(without_bundle(std::move(arguments), flags), flags,
             {.on_flag = [&](const Flag& flag, const std::string& value) { apply(flag, value); },
              .on_operand = [&](const std::string& name) { add_operand(name); }});
  if (overriding_mode) choose(*overriding_mode);
  if (mode < Mode::kHelp) settle_names();
}

void TarRequest::apply(const Flag& flag, const std::string& value) {
  const std::string spelling = flag.name.empty() ? "-" + value : "--" + std::string(flag.name);
  if (flag.takes_a_path() && value.empty()) fail_usage(spelling + " needs a value, and its name is empty.");
  if (packing_flag.empty() && is_only_for_packing(flag)) packing_flag = spelling;
  flag.apply(*this, flag, value);
}

void TarRequest::choose_once(TarJob chosen) {
  if (job && job != chosen) fail_usage("Give only one of -c, -x, -t, -d, --test and --explain.");
  job = chosen;
}

void TarRequest::add_operand(const std::string& name) {
  if (name.empty()) fail_usage("A name is empty.");
  if (!takes_steps_) return steps_.push_back({[this, name] { add_operand(name); }, Step::Kind::kNames});
  if (std::exchange(rules_have_changed_, false)) names.push_back(rules.for_names);
  names.back().names.push_back(name);
}

void TarRequest::add_list(const std::string& path) {
  has_list = true;
  if (!takes_steps_) return steps_.push_back({[this, path] { add_list(path); }, Step::Kind::kNames});
  if (std::ranges::count(open_lists_, path) != 0) fail_usage("The list " + path + " names itself.");
  open_lists_.push_back(path);
  read_list(path);
  open_lists_.pop_back();
}

void TarRequest::change_rules(const std::function<void(Rules&)>& change) {
  if (!takes_steps_) return steps_.push_back({[this, change] { change_rules(change); }, Step::Kind::kRules});
  change(rules);
  rules_have_changed_ = true;
}

void TarRequest::change_folder(const std::string& path) {
  if (!takes_steps_) return steps_.push_back({[this, path] { change_folder(path); }, Step::Kind::kFolder});
  change_rules([&](Rules& changed) {
    std::string& folder = changed.for_names.folder;
    folder = folder.empty() || path.starts_with('/') ? path : folder + "/" + path;
  });
}

std::string TarRequest::read_input(const std::string& path) {
  const bool is_taken = std::exchange(has_read_standard_input_, has_read_standard_input_ || path == "-");
  if (path == "-" && (is_taken || (!archive && job && job != TarJob::kCreate)))
    fail_usage("Only one of the archive and the lists can come from standard input.");
  return read_list_file(path);
}

void TarRequest::read_list(const std::string& path) {
  const std::string list = read_input(path);
  // No name holds a zero byte, so a list that does is one of --null's.
  const bool has_zeros = rules.lists_end_in_zeros || list.find('\0') != std::string::npos;
  const bool is_verbatim = has_zeros || rules.lists_are_verbatim;
  for (const std::string& line : entries_in(list, has_zeros ? '\0' : '\n')) {
    const size_t start = line.find_first_not_of(" \t");
    if (is_verbatim || start == std::string::npos || line[start] != '-' || line == "-") {
      add_operand(is_verbatim ? line : unquoted(line));
    } else {
      read_flag_line(line.substr(start), path);
    }
  }
}

void TarRequest::read_flag_line(const std::string& line, const std::string& list) {
  const std::vector<Flag> flags = flags_of(tar_flag_groups());
  const auto on_flag = [&](const Flag& flag, const std::string& value) {
    if (!is_positional(flag)) fail_usage("a list cannot hold that flag");
    apply(flag, value);
  };
  try {
    read_words(entries_in(line, ' '), flags, {on_flag, [&](const std::string& name) { add_operand(name); }});
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kInvalidOption) throw;
    fail_usage(list + ": the line `" + line +
               "' is taken for flags, unless --verbatim-files-from is given: " + error.what());
  }
}

/// tar ignores the flags after the last name, and says that they have no effect. Here they hold for all names.
void TarRequest::settle_names() {
  std::vector<Step> steps = std::exchange(steps_, {});
  const auto last_names = std::ranges::find(steps.rbegin(), steps.rend(), Step::Kind::kNames, &Step::kind);
  const auto trailing = last_names.base();
  const bool has_early_folder = std::ranges::count(steps.begin(), trailing, Step::Kind::kFolder, &Step::kind) != 0;
  const bool has_late_folder = std::ranges::count(trailing, steps.end(), Step::Kind::kFolder, &Step::kind) != 0;
  if (has_late_folder && trailing != steps.begin() && (has_early_folder || job == TarJob::kCreate))
    fail_usage("-C is for the names after it, and there are none.");
  std::rotate(steps.begin(), trailing, steps.end());
  takes_steps_ = true;
  for (const Step& step : steps) step.take();
}

void TarRequest::settle_for_writing() {
  output = archive;
  to_stdout = !archive;
  options = Request(*this).finish().options;
  options.verify = verify.value_or(false);
}

}  // namespace kbzip::cli

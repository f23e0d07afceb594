
#include "cli/args/request.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "api/option_rules.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/identity.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

void fail_usage(const std::string& message) { throw Error(ErrorKind::kInvalidOption, message); }

Request::Request(const std::string& name) {
  const auto has = [&](const char* part) { return name.find(part) != std::string::npos; };
  program = name;
  stands_in_for_bzip2 = (has("zip2") || has("ZIP2") || has("zcat") || has("z2cat")) && name != "kbzcat";
  if (stands_in_for_bzip2) options.format = Format::kBz2;
  to_stdout = has("zcat") || has("z2cat") || has("ZCAT") || has("Z2CAT");
  if (to_stdout || has("unzip") || has("UNZIP")) choose(Mode::kDecompress);
}

void Request::set(const std::string& name, const std::string& value) {
  try {
    set_option(options, name, value);
  } catch (const Error& error) {
    fail_usage("Bad value for " + name + ": " + error.what());
  }
  settings.emplace_back(name, value);
}

bool Request::has_set(const std::string& name) const {
  return std::ranges::any_of(settings, [&](const auto& setting) { return setting.first == name; });
}

/// The name of an output chooses its format, unless a flag does.
void Request::settle_output() {
  output_is_folder = output && leads_to_folder(*output);
  if (!output || output_is_folder || mode != Mode::kCompress) return;
  const std::optional<Format> named = format_by_suffix(*output);
  if (!named || named == options.format) return;
  if (!has_set("format")) return set("format", format_name(*named));
  warning = *output + " will hold a ." + format_name(options.format) + ", despite its name";
}

void Request::settle_options() {
  if (highest_level < (options.level < 0 ? 9 : options.level)) set("level", std::to_string(highest_level));
  if (double load = 0; spares_busy_cpus && getloadavg(&load, 1) == 1) {
    const long idle = std::max(1L, static_cast<long>(available_threads()) - std::lround(load));
    set("threads", std::to_string(options.threads == 0 ? idle : std::min<long>(idle, options.threads)));
  }
  if (options.extreme && !has_set("window")) options.window_size = kLongWindow;
}

Command Request::finish() {
  settle_options();
  if (mode == Mode::kTest && to_stdout) fail_usage("-c and -t cannot be used together.");
  if (output == "-") {
    output.reset();
    to_stdout = true;
  }
  if (output && to_stdout) fail_usage("-c and -o cannot be used together.");
  // Part of a file must never take the place of the whole.
  if (takes_a_part() && mode != Mode::kTest) {
    choose(Mode::kDecompress);
    to_stdout = !output;
  }
  if (overriding_mode) choose(*overriding_mode);
  lists_archives = lists_archives && !has_chosen_mode && !to_stdout && !output;
  if (files.empty()) files.emplace_back();
  settle_output();
  if (mode < Mode::kHelp) check_combinations();
  return std::move(*this);
}

void Request::check_combinations() const {
  const bool compares = mode == Mode::kCompare;
  const bool describes = mode == Mode::kInfo || mode == Mode::kList || lists_archives;
  if (options.level == 0 && options.format == Format::kBz2) fail_usage("Bad flag `-0'");
  if ((range && recover) || (!members.empty() && (range || recover)))
    fail_usage("--range, --member and --recover cannot be used together.");
  if (!compares && (report || peers || notation == Notation::kCsv))
    fail_usage("--csv, --peers and --report need --compare.");
  if (!compares && !describes && notation == Notation::kJson) fail_usage("--json needs --info, --list or --compare.");
  if (compares && reads_standard_input()) fail_usage("--compare needs a file.");
  if (output && !has_output()) fail_usage("-o needs something to write.");
  if (output && !output_is_folder && (files.size() > 1 || recursive))
    fail_usage("-o takes one input, unless it names a folder that exists.");
  if (output_is_folder && reads_standard_input()) fail_usage("-o names a folder, and standard input has no name.");
  if (mode != Mode::kCompress) return;
  if (const auto option = option_that_needs_kbz(options); option && options.format != Format::kKbz)
    fail_usage("--" + *option + " needs --format kbz, and the output is a ." + format_name(options.format) + ".");
  if (options.multi_stream && options.format != Format::kBz2) fail_usage("--multi-stream needs --format bz2.");
}

}  // namespace kbzip::cli

#include "cli/compare.hpp"

#include <optional>
#include <string>

#include "base/bytes.hpp"
#include "cli/files/attributes.hpp"
#include "cli/files/folders.hpp"
#include "cli/files/identity.hpp"
#include "cli/files/input_file.hpp"
#include "cli/files/output_file.hpp"
#include "cli/report/comparison_json.hpp"
#include "cli/report/measure.hpp"
#include "cli/report/report.hpp"
#include "cli/report/tables.hpp"

namespace kbzip::cli {
namespace {

/// A comparison takes minutes, so each row starts with its tool's name and ends once that has run.
template <class Tools, class Measure>
void measure_all(const Command& command, const Tools& tools, Comparison& comparison, Measure measure_one) {
  const bool is_text = command.notation == Notation::kText;
  if (is_text) print(table_heading(comparison));
  for (const auto& tool : tools) {
    if (is_text) print(row_start(tool.label));
    if (!is_text && !command.quiet && isatty(STDERR_FILENO) != 0) print_to_stderr("Running " + tool.label + "\n");
    comparison.measurements.push_back(measure_one(tool));
    if (is_text) print(row_end(comparison, comparison.measurements.back()));
  }
}

Comparison compare_file(const Command& command, const Contest& contest, const std::string& path) {
  const InputFile file(command, path);
  Comparison comparison{path, static_cast<std::uint64_t>(file.status().st_size), {}};
  measure_all(command, list_contenders(contest), comparison,
              [&](const Contender& contender) { return measure(contender, file.descriptor()); });
  return comparison;
}

Comparison compare_folder(const Command& command, const Contest& contest, const std::string& path) {
  Comparison comparison{path, 0, {}, true};
  const std::string prefix = path + "/";
  std::vector<std::string> files;
  const auto take = [&](const std::string& file) {
    files.push_back(file.substr(prefix.size()));
    if (const auto status = entry_status(file)) comparison.size += status->st_size;
  };
  walk_folder(prefix, {.take = take, .complain = [](const std::string& message) { throw Refusal(message); }});
  measure_all(command, list_archivers(contest), comparison, [&](const Archiver& archiver) {
    const bool explains = command.report && comparison.measurements.empty();
    return measure(archiver, path, files, explains ? &comparison.costs : nullptr);
  });
  return comparison;
}

Comparison compare_one(const Command& command, const std::string& path, Console& console) {
  const Contest contest{command.options, command.settings, command.verify.value_or(false), command.peers};
  Comparison comparison =
      leads_to_folder(path) ? compare_folder(command, contest, path) : compare_file(command, contest, path);
  for (const Measurement& row : comparison.measurements) {
    if (!row.error.empty()) console.fail(kFailed, path + ": " + row.tool + " failed: " + row.error);
  }
  return comparison;
}

Analysis analysis_of(const Command& command, const Comparison& comparison) {
  if (comparison.is_folder) return {};
  const InputFile file(command, comparison.file);
  DescriptorSource source(file.descriptor());
  return analyse(source, command.options);
}

/// Without -f, only an earlier report is replaced: a forgotten name must not cost the first input.
bool may_replace_report(const Command& command) {
  const std::string& path = *command.report;
  struct stat report {};
  if (stat(path.c_str(), &report) != 0) return false;
  for (const std::optional<std::string>& input : command.files) {
    if (struct stat file{};
        stat(input->c_str(), &file) == 0 && file.st_dev == report.st_dev && file.st_ino == report.st_ino) {
      throw Refusal("The report " + path + " would replace an input.");
    }
  }
  return S_ISREG(report.st_mode) && (command.force || path.ends_with(".html"));
}

void write_report(const Command& command, std::span<const Comparison> comparisons, OutputFile& out) {
  std::string sections;
  for (const Comparison& comparison : comparisons)
    sections += report_section(comparison, analysis_of(command, comparison));
  const bool has_treemap = std::ranges::any_of(comparisons, [](const Comparison& one) { return !one.costs.empty(); });
  out.write(as_view(report_page(sections, has_treemap ? Scripts::kTreemap : Scripts::kNone)));
  give_usual_mode(out.descriptor());
  out.sync();
  out.publish();
  out.sync_name();
}

}  // namespace

void compare(const Command& command, Console& console) {
  try {
    std::optional<OutputFile> report;
    if (command.report)
      report.emplace(*command.report, may_replace_report(command) ? OldFile::kReplace : OldFile::kKeep);
    std::vector<Comparison> comparisons;
    for (const std::optional<std::string>& file : command.files) {
      const std::string& path = *file;
      try {
        if (command.notation == Notation::kText && !comparisons.empty()) print("\n");
        comparisons.push_back(compare_one(command, path, console));
      } catch (...) {
        if (!console.report(path, std::current_exception())) return;
      }
    }
    if (command.notation != Notation::kText)
      print((command.notation == Notation::kJson ? comparison_json : comparison_csv)(comparisons));
    if (report && !comparisons.empty()) write_report(command, comparisons, *report);
  } catch (...) {
    console.report(command.report.value_or("--compare"), std::current_exception());
  }
}

}  // namespace kbzip::cli

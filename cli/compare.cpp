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

Comparison compare_file(const Command& command, const Contest& contest, const std::string& path) {
  const InputFile file(command, path);
  Comparison comparison{path, static_cast<std::uint64_t>(file.status().st_size), {}};
  for (const Contender& contender : list_contenders(contest))
    comparison.measurements.push_back(measure(contender, file.descriptor()));
  return comparison;
}

Comparison compare_folder(const Contest& contest, const std::string& path) {
  Comparison comparison{path, 0, {}, true};
  const std::string prefix = path + "/";
  std::vector<std::string> files;
  const auto take = [&](const std::string& file) {
    files.push_back(file.substr(prefix.size()));
    if (const auto status = entry_status(file)) comparison.size += status->st_size;
  };
  walk_folder(prefix, {.take = take, .complain = [](const std::string& message) { throw Refusal(message); }});
  for (const Archiver& archiver : list_archivers(contest))
    comparison.measurements.push_back(measure(archiver, path, files));
  return comparison;
}

Comparison compare_one(const Command& command, const std::string& path, Console& console) {
  const Contest contest{command.options, command.settings, command.verify.value_or(false)};
  Comparison comparison = leads_to_folder(path) ? compare_folder(contest, path) : compare_file(command, contest, path);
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
  out.write(as_view(report_page(sections)));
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
        comparisons.push_back(compare_one(command, path, console));
        if (command.notation == Notation::kText)
          print((comparisons.size() > 1 ? "\n" : "") + comparison_text(comparisons.back()));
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

#include "cli/report/report.hpp"

#include <fmt/core.h>

#include <numeric>

#include "cli/report/plan_charts.hpp"
#include "cli/report/speed_chart.hpp"
#include "cli/report/summary.hpp"
#include "cli/report/tables.hpp"
#include "cli/report/treemap.hpp"

namespace kbzip::cli {
namespace {

std::string part(std::string_view heading, std::string_view explanation, const std::string& body) {
  return fmt::format("<h3>{}</h3>\n<p>{}</p>\n<div>{}</div>\n", heading, explanation, body);
}

std::string table(const std::vector<std::vector<std::string>>& rows) {
  std::string html;
  for (const std::vector<std::string>& row : rows) {
    const char* tag = html.empty() ? "th" : "td";
    html += "<tr>";
    for (const std::string& cell : row) html += fmt::format("<{0}>{1}</{0}>", tag, html_text(cell));
    html += "</tr>\n";
  }
  return "<table>" + html + "</table>\n";
}

std::string method(const Comparison& comparison) {
  std::vector<std::vector<std::string>> rows{{"tool", "command", "version"}};
  for (const Measurement& row : comparison.measurements) rows.push_back({row.tool, row.command, row.version});
  return part("How it was measured", html_text(machine_text()), table(rows));
}

std::string histograms(const Analysis& analysis) {
  constexpr size_t kMostShown = 48;
  std::vector<size_t> shown(analysis.megablocks.size());
  std::iota(shown.begin(), shown.end(), 0);
  std::ranges::stable_sort(shown, std::greater(), [&](size_t i) { return analysis.megablocks[i].info.size; });
  if (shown.size() > kMostShown) shown.erase(shown.begin() + kMostShown, shown.end());
  std::ranges::sort(shown);
  std::string html;
  for (const size_t megablock : shown) html += histogram_chart(analysis, megablock);
  const size_t hidden = analysis.megablocks.size() - shown.size();
  return hidden == 0 ? html : html + fmt::format("<p>{} smaller megablocks are not shown.</p>", hidden);
}

std::string plan_charts(const Analysis& analysis) {
  std::string html =
      part("Map of the file", "Stretches of one colour form a megablock, and are coded together.", file_map(analysis));
  html += part("Histogram of each cluster",
               "Byte values 0 to 255 in each megablock, on a square-root scale. Sizes leave out long repeats.",
               histograms(analysis));
  html += part(
      "Dendrogram and dissimilarity matrix",
      fmt::format(
          "The divergence between {} evenly spread chunks: dark means alike. The strip shows each chunk's megablock.",
          analysis.megablock_of_chunk.size()),
      matrix_chart(analysis));
  html += part("What each split saved",
               "The file was compressed again without each step. Steps overlap, so they need not add up.",
               savings_chart(analysis));
  return html;
}

}  // namespace

std::string report_section(const Comparison& comparison, const Analysis& analysis) {
  std::string html =
      fmt::format("<p class=\"verdict\">{}</p>\n<h2>{} <small>{} bytes</small></h2>\n",
                  html_text(verdict_of(comparison)), html_text(comparison.file), with_commas(comparison.size));
  html += table(table_cells(comparison));
  if (comparison.size != 0) {
    html += part("Size against speed",
                 "Lower and further right is better. Blue is kbzip. Each point is one run, and was round-tripped.",
                 speed_chart(comparison, &Measurement::compress, "Compression") +
                     speed_chart(comparison, &Measurement::decompress, "Decompression"));
  }
  if (!comparison.costs.empty()) {
    html +=
        part("Which files cost what",
             "An area is the estimated share of kbztar's archive. Blue has shrunk much, and orange little. Choose a "
             "folder to look into it.",
             treemap(comparison.costs));
  }
  if (analysis.size != 0) html += plan_charts(analysis);
  return html + method(comparison);
}

std::string report_page(const std::string& sections, Scripts scripts) {
  const bool has_script = scripts == Scripts::kTreemap;
  return R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline')" +
         std::string(has_script ? "; script-src 'unsafe-inline'" : "") + R"(">
<title>kbzip comparison</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 980px; margin: 2em auto; padding: 0 1em }
h2 { overflow-wrap: anywhere }
h3 { margin: 1.6em 0 0 }
small, p { color: #555; font-weight: normal }
p { margin: .2em 0 .8em }
.verdict { border-top: 2px solid #222; padding-top: .6em; margin-top: 1.6em; color: #222; font-size: 18px; overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: .15em .9em; border-bottom: 1px solid #e2e2e2 }
tr > :first-child { text-align: left; padding-left: 0 }
svg { max-width: 100%; font-size: 12px }
rect { shape-rendering: crispEdges }
</style>
<h1>kbzip comparison</h1>
)" + sections +
         std::string(has_script ? treemap_style_and_script() : "") + "</html>\n";
}

}  // namespace kbzip::cli

#include "cli/tar/cost_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "cli/report/text.hpp"

namespace kbzip::cli {
namespace {

using folder::Cost;

constexpr std::size_t kMostRows = 20;

struct Row {
  std::string what;
  std::uint64_t size = 0;
  std::uint64_t packed = 0;
  std::size_t files = 0;

  void add(const Row& other) {
    size += other.size;
    packed += other.packed;
    files += other.files;
  }
};

std::string table(std::string_view heading, std::vector<Row> rows, std::uint64_t total) {
  std::ranges::stable_sort(rows, std::greater(), &Row::packed);
  if (rows.size() > kMostRows + 1) {
    Row others{with_commas(rows.size() - kMostRows) + " others"};
    for (const Row& row : std::span(rows).subspan(kMostRows)) others.add(row);
    rows.resize(kMostRows);
    rows.push_back(others);
  }
  std::string text = fmt::format("\n{:>15} {:>6} {:>15} {:>8}  {}\n", "packed", "share", "size", "files", heading);
  for (const Row& row : rows) {
    text += fmt::format("{:>15} {:5.1f}% {:>15} {:>8}  {}\n", with_commas(row.packed), 100 * share(row.packed, total),
                        with_commas(row.size), with_commas(row.files), printable(row.what));
  }
  return text;
}

std::vector<Row> totals_by(std::span<const Cost> costs, const std::function<std::string(const Cost&)>& key_of) {
  std::map<std::string, Row> by_key;
  for (const Cost& cost : costs) by_key[key_of(cost)].add({"", cost.size, cost.packed, 1});
  std::vector<Row> rows;
  rows.reserve(by_key.size());
  for (const auto& [key, row] : by_key) rows.push_back({key, row.size, row.packed, row.files});
  return rows;
}

/// Of the folders that all files are in, with the last slash.
std::size_t shared_folders_size(std::span<const Cost> costs) {
  std::string_view shared = costs.front().name;
  for (const Cost& cost : costs) shared = {shared.begin(), std::ranges::mismatch(shared, cost.name).in1};
  return shared.rfind('/') + 1;
}

}  // namespace

std::string cost_text(std::span<const Cost> costs) {
  if (costs.empty()) return "There are no files.\n";
  Row all;
  std::vector<Row> files;
  for (const Cost& cost : costs) {
    files.push_back({cost.name + " (" + cost.reason + ")", cost.size, cost.packed, 1});
    all.add(files.back());
  }
  const auto kind_of = [](const Cost& cost) {
    const bool is_copy = !cost.reason.starts_with(cost.kind);
    const bool has_model = cost.reason.find(", modelled") != std::string::npos;
    return is_copy ? "copies and near copies" : has_model ? cost.kind + ", modelled" : cost.reason;
  };
  const auto top_folder_of = [shared = shared_folders_size(costs)](const Cost& cost) {
    const std::size_t slash = cost.name.find('/', shared);
    return slash == std::string::npos ? cost.name.substr(0, shared) + "*" : cost.name.substr(0, slash + 1);
  };
  return fmt::format("{} files of {} bytes take about {} bytes. Files share blocks, so these are estimates.\n",
                     with_commas(all.files), with_commas(all.size), with_commas(all.packed)) +
         table("costliest files", std::move(files), all.packed) +
         table("by kind", totals_by(costs, kind_of), all.packed) +
         table("by top folder", totals_by(costs, top_folder_of), all.packed);
}

}  // namespace kbzip::cli

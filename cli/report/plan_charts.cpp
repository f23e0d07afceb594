#include "cli/report/plan_charts.hpp"

#include <algorithm>
#include <cmath>

#include "cli/report/info_text.hpp"
#include "cli/report/svg.hpp"

namespace kbzip::cli {
namespace {

/// Steps of the golden angle keep any few neighbours apart.
std::string colour_of(size_t megablock) {
  return fmt::format("hsl({},62%,{}%)", (210 + megablock * 275 / 2) % 360, 42 + megablock % 3 * 9);
}

std::vector<size_t> leaf_order(const Analysis& analysis) {
  std::vector<std::vector<size_t>> members(analysis.megablock_of_chunk.size());
  for (size_t i = 0; i < members.size(); ++i) members[i] = {i};
  for (const Merge& merge : analysis.merges) {
    members[merge.kept].insert(members[merge.kept].end(), members[merge.absorbed].begin(),
                               members[merge.absorbed].end());
  }
  return members.front();
}

}  // namespace

std::string file_map(const Analysis& analysis) {
  constexpr double kWidth = 970;
  const auto x_of = [&](u64 offset) { return kWidth * share(offset, analysis.size); };
  Svg svg(kWidth, 72, "The file, coloured by megablock");
  for (size_t i = 0; i < analysis.megablocks.size(); ++i) {
    const MegablockInfo& megablock = analysis.megablocks[i].info;
    for (const ByteRange& range : megablock.ranges) {
      svg.box(x_of(range.offset), 0, x_of(range.length), 52, colour_of(i),
              fmt::format("Megablock {}: {} ({})", i, content_text(megablock), method_text(megablock)));
    }
  }
  svg.text(0, 68, "0");
  svg.text(kWidth / 2, 68, with_commas(analysis.size / 2), "middle");
  svg.text(kWidth, 68, with_commas(analysis.size) + " bytes", "end");
  return svg.finish();
}

std::string histogram_chart(const Analysis& analysis, size_t megablock) {
  constexpr double kBottom = 105;
  constexpr double kBarWidth = 1.2;
  const auto& [info, counts] = analysis.megablocks[megablock];
  const u64 most = *std::max_element(counts.begin(), counts.end());
  Svg svg(256 * kBarWidth + 6, kBottom + 24, "Byte histogram");
  svg.box(0, 3, 12, 12, colour_of(megablock));
  svg.text(17, 14, fmt::format("{}: {}", megablock, content_text(info)));
  svg.text(17, 29,
           fmt::format("{} \u2192 {} bytes, {:.0f}% saved", with_commas(info.size), with_commas(info.packed_size),
                       100 * share(info.size - std::min(info.size, info.packed_size), info.size)));
  svg.line(0, kBottom, 256 * kBarWidth, kBottom, "#999");
  for (int byte = 0; byte < 256; ++byte) {
    const double height = 68 * std::sqrt(share(counts[byte], most));
    if (counts[byte] != 0) svg.box(byte * kBarWidth, kBottom - height, kBarWidth, height, colour_of(megablock));
    if (byte % 64 == 0) svg.text(byte * kBarWidth, kBottom + 14, std::to_string(byte));
  }
  return svg.finish();
}

std::string matrix_chart(const Analysis& analysis) {
  constexpr double kSide = 432;
  constexpr double kTreeBottom = 120;
  constexpr double kMatrixTop = kTreeBottom + 16;
  const std::vector<size_t> order = leaf_order(analysis);
  const double cell = kSide / static_cast<double>(order.size());
  double farthest = 0;
  for (const size_t chunk : order) farthest = std::max(farthest, std::ranges::max(analysis.distances[chunk]));
  const auto shade = [](double part) { return fmt::format("hsl(215,55%,{:.0f}%)", 18 + 80 * std::sqrt(part)); };

  Svg svg(kSide + 100, kMatrixTop + kSide, "Dendrogram and dissimilarity matrix");
  std::vector<std::pair<double, double>> tips(order.size());
  for (size_t column = 0; column < order.size(); ++column) {
    const double x = cell * static_cast<double>(column);
    tips[order[column]] = {x + cell / 2, kTreeBottom};
    svg.box(x, kTreeBottom + 2, cell, 12, colour_of(analysis.megablock_of_chunk[order[column]]));
    for (size_t row = 0; row < order.size(); ++row) {
      svg.box(x, kMatrixTop + cell * static_cast<double>(row), cell, cell,
              shade(share(analysis.distances[order[row]][order[column]], farthest)));
    }
  }
  for (const Merge& merge : analysis.merges) {
    const double y = kTreeBottom - (kTreeBottom - 6) * std::sqrt(share(merge.height, analysis.merges.back().height));
    for (const auto& [x, from] : {tips[merge.kept], tips[merge.absorbed]}) svg.line(x, from, x, y, "#444");
    svg.line(tips[merge.kept].first, y, tips[merge.absorbed].first, y, "#444");
    tips[merge.kept] = {(tips[merge.kept].first + tips[merge.absorbed].first) / 2, y};
  }
  svg.text(kSide + 12, kMatrixTop + 10, "bits a byte");
  for (int step = 0; step <= 4; ++step) {
    const double part = step * step / 16.0;
    svg.box(kSide + 11, kMatrixTop + 19 + 20 * step, 18, 18, kGridColour);
    svg.box(kSide + 12, kMatrixTop + 20 + 20 * step, 16, 16, shade(part));
    svg.text(kSide + 34, kMatrixTop + 33 + 20 * step, fmt::format("{:.2f}", part * farthest));
  }
  return svg.finish();
}

std::string savings_chart(const Analysis& analysis) {
  constexpr double kLeft = 90;
  constexpr double kRowHeight = 22;
  u64 most = 0;
  for (const Saving& saving : analysis.savings) most = std::max<u64>(most, std::abs(saving.bytes));
  Svg svg(800, kRowHeight * static_cast<double>(analysis.savings.size()), "What each step saved");
  double y = 0;
  for (const auto& [step, bytes] : analysis.savings) {
    const u64 amount = std::abs(bytes);
    const double width = 480 * share(amount, most);
    svg.text(kLeft - 8, y + 13, step, "end");
    svg.box(kLeft, y + 1, width, kRowHeight - 6, bytes < 0 ? kPeerColour : kOursColour);
    const std::string figures = fmt::format("{} {} bytes ({:.1f}%)", bytes < 0 ? "cost" : "saved", with_commas(amount),
                                            100 * share(amount, analysis.packed_size + bytes));
    svg.text(kLeft + width + 6, y + 13, bytes == 0 ? "not used" : figures);
    y += kRowHeight;
  }
  return svg.finish();
}

}  // namespace kbzip::cli

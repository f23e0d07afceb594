#include "cli/report/speed_chart.hpp"

#include <algorithm>
#include <cmath>

#include "cli/report/svg.hpp"

namespace kbzip::cli {
namespace {

constexpr double kWidth = 480;
constexpr double kLeft = 50;
constexpr double kRight = 465;
constexpr double kTop = 28;
constexpr double kBottom = 300;
constexpr double kLineHeight = 13;

struct Point {
  const Measurement* row;
  double x;
  double y;
};

struct Area {
  double left;
  double right;
  double y;
};

/// The least of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `rough`.
double round_step(double rough) {
  const double power = std::pow(10, std::floor(std::log10(rough)));
  return power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
}

/// Puts each name in the nearest free place, with a line to its dot.
void label(Svg& svg, const std::vector<Point>& points) {
  std::vector<Area> taken;
  taken.reserve(2 * points.size());
  for (const Point& point : points) taken.push_back({point.x - 5, point.x + 5, point.y});
  for (const Point& point : points) {
    const double width = 6.6 * static_cast<double>(point.row->tool.size());
    for (int attempt = 0;; ++attempt) {
      const int lines = (attempt + 2) / 4 * (attempt / 2 % 2 == 0 ? 1 : -1);
      const double left = attempt % 2 == 0 ? point.x + 9 : point.x - 9 - width;
      const Area area{left, left + width, point.y + lines * kLineHeight};
      const bool is_inside = area.left > kLeft && area.right < kWidth && area.y > kTop && area.y < kBottom - 6;
      const bool is_free = std::none_of(taken.begin(), taken.end(), [&](const Area& other) {
        return other.left < area.right && area.left < other.right && std::abs(other.y - area.y) < kLineHeight - 1;
      });
      if (!(is_inside && is_free) && attempt < 60) continue;
      const double near = attempt % 2 == 0 ? area.left : area.right;
      if (lines != 0) svg.line(point.x, point.y, near, area.y, "#999");
      svg.text(near, area.y + 4, point.row->tool, attempt % 2 == 0 ? "start" : "end");
      taken.push_back(area);
      break;
    }
  }
}

}  // namespace

std::string speed_chart(const Comparison& comparison, Usage Measurement::*direction, const std::string& title) {
  std::vector<Point> points;
  for (const Measurement& row : comparison.measurements) {
    if (!row.error.empty()) continue;
    points.push_back({&row, std::log10((row.*direction).megabytes_per_second(comparison.size)),
                      100 * share(row.packed_size, comparison.size)});
  }
  if (points.empty() || comparison.size == 0) return "";
  const auto [slowest, fastest] = std::ranges::minmax(points, {}, &Point::x);
  const auto [smallest, largest] = std::ranges::minmax(points, {}, &Point::y);
  const double first = std::floor(slowest.x);
  const int decades = static_cast<int>(std::floor(fastest.x) - first) + 1;
  const double margin = std::max((largest.y - smallest.y) / 10, largest.y / 100);
  constexpr double kMostSteps = 6;
  const double step = round_step((largest.y - smallest.y + 2 * margin) / kMostSteps);
  const double low = step * std::floor(std::max(0.0, smallest.y - margin) / step);
  const double high = step * std::ceil((largest.y + margin) / step);
  const int decimals = std::max(0, static_cast<int>(-std::floor(std::log10(step))));
  const auto x_of = [&](double power) { return kLeft + (power - first) / decades * (kRight - kLeft); };
  const auto y_of = [&](double percent) { return kBottom - (percent - low) / (high - low) * (kBottom - kTop); };

  Svg svg(kWidth, kBottom + 40, title);
  svg.text(0, 14, "Size, % of the original");
  svg.text((kLeft + kRight) / 2, kBottom + 35, title + ", MB/s", "middle");
  for (int decade = 0; decade <= decades; ++decade) {
    svg.line(x_of(first + decade), kTop, x_of(first + decade), kBottom, kGridColour);
    svg.text(x_of(first + decade), kBottom + 16, fmt::format("{:g}", std::pow(10, first + decade)),
             decade == decades ? "end" : "middle");
  }
  for (long tick = 0; tick <= std::lround((high - low) / step); ++tick) {
    const double percent = low + step * static_cast<double>(tick);
    svg.line(kLeft, y_of(percent), kRight, y_of(percent), kGridColour);
    svg.text(kLeft - 6, y_of(percent) + 4, fmt::format("{:.{}f}", percent, decimals), "end");
  }
  for (Point& point : points) point = {point.row, x_of(point.x), y_of(point.y)};
  label(svg, points);
  for (const Point& point : points) svg.dot(point.x, point.y, point.row->is_ours ? kOursColour : kPeerColour);
  return svg.finish();
}

}  // namespace kbzip::cli

#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

#include "cli/report/text.hpp"

namespace kbzip::cli {

/// A picture to put inside a page.
class Svg {
 public:
  Svg(double width, double height, std::string_view label)
      : markup_(fmt::format(R"(<svg viewBox="0 0 {0} {1}" width="{0}" role="img" aria-label="{2}">)", width, height,
                            html_text(label))) {}

  void box(double x, double y, double width, double height, std::string_view colour, std::string_view tip = "") {
    markup_ += fmt::format(R"(<rect x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" fill="{}")", x, y, width,
                           height, colour);
    markup_ += tip.empty() ? "/>" : "><title>" + html_text(tip) + "</title></rect>";
  }

  void line(double x1, double y1, double x2, double y2, std::string_view colour) {
    markup_ += fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="{}"/>)", x1, y1, x2, y2, colour);
  }

  void dot(double x, double y, std::string_view colour) {
    markup_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4.5" fill="{}"/>)", x, y, colour);
  }

  /// `anchor` is start, middle or end.
  void text(double x, double y, std::string_view words, std::string_view anchor = "start") {
    markup_ += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor, html_text(words));
  }

  [[nodiscard]] std::string finish() const { return markup_ + "</svg>\n"; }

 private:
  std::string markup_;
};

inline constexpr std::string_view kOursColour = "#1f6fb5";
inline constexpr std::string_view kPeerColour = "#d9822b";
inline constexpr std::string_view kGridColour = "#e2e2e2";

}  // namespace kbzip::cli

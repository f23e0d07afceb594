// Turns users' bytes into text that cannot act as anything else.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace kbzip::cli {

/// Valid UTF-8 in which control characters, direction overrides and stray bytes are spelled as \xNN.
std::string printable(std::string_view bytes);

/// Quoted where needed. What a spreadsheet would take for a formula gets an apostrophe in front.
std::string csv_cell(std::string_view bytes);

/// Safe between tags and inside quoted attributes.
std::string html_text(std::string_view bytes);

/// As in 1,234,567.
std::string with_commas(std::uint64_t number);

/// `part` / `whole`, or 0 if `whole` is.
inline double share(double part, double whole) { return whole == 0 ? 0 : part / whole; }
inline double share(std::uint64_t part, std::uint64_t whole) {
  return share(static_cast<double>(part), static_cast<double>(whole));
}

}  // namespace kbzip::cli

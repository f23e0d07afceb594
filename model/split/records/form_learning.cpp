// Cells are read as runs of digits and the texts between them. Cells with the same texts share a form, and the ranges
// of their digits tell a date from a time or an address. A wrong form only leaves more cells as text.
#include "model/split/records/form_learning.hpp"
#include "base/digits.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

namespace kbzip::records {
namespace {

// A form is kept if one cell in so many has it.
constexpr size_t kRarestShare = 100;
constexpr size_t kLongestCell = 64;

/// A run of digits, or the name of a month.
struct Group {
  u64 value;
  u8 width;
  bool is_month;
  bool is_padded;
};

/// A cell as the texts before, between and after its groups.
struct Reading {
  std::vector<std::string> texts;
  std::vector<Group> groups;
};

std::optional<Reading> read_cell(View cell) {
  if (cell.size() > kLongestCell) return std::nullopt;
  Reading reading{{""}, {}};
  for (size_t at = 0; at < cell.size();) {
    const bool is_word_start = at == 0 || !is_letter(cell[at - 1]);
    const unsigned month =
        is_word_start && at + 3 < cell.size() && !is_letter(cell[at + 3]) ? month_at(cell.subspan(at)) : 0;
    if (month == 0 && !is_digit(cell[at])) {
      reading.texts.back() += static_cast<char>(cell[at++]);
      continue;
    }
    Group group{month, 0, month != 0, false};
    const size_t start = at;
    if (month == 0) read_digits(cell, at, group.value);
    at += month != 0 ? 3 : 0;
    group.width = at - start;
    group.is_padded = group.width > 1 && cell[start] == '0';
    if (group.width > kMaxDigits) return std::nullopt;
    reading.groups.push_back(group);
    reading.texts.emplace_back();
  }
  const bool fits =
      std::ranges::all_of(reading.texts, [](const std::string& text) { return text.size() <= kLongestAffix; });
  return fits && reading.groups.size() <= kMaxFields ? std::optional(reading) : std::nullopt;
}

/// One number with at most a sign and a point.
struct Decimal {
  std::string prefix;
  std::string suffix;
  Group whole = {};
  Group fraction = {};
  char point = '.';
};

std::optional<Decimal> as_decimal(const Reading& reading, bool has_thousands) {
  const std::vector<Group>& groups = reading.groups;
  if (groups.empty() || groups.size() > 2 || groups.front().is_month || groups.back().is_month) return std::nullopt;
  Decimal decimal{reading.texts.front(), reading.texts.back(), groups[0]};
  if (groups.size() == 2) {
    if (reading.texts[1] != "." && (reading.texts[1] != "," || has_thousands)) return std::nullopt;
    decimal.point = reading.texts[1][0];
    decimal.fraction = groups[1];
  } else if (decimal.prefix == "." || decimal.prefix == "-.") {
    decimal.prefix.pop_back();
    std::swap(decimal.whole, decimal.fraction);
  }
  const std::string& prefix = decimal.prefix;
  if (prefix.ends_with('-') && (prefix.size() == 1 || !is_letter(prefix[prefix.size() - 2]))) decimal.prefix.pop_back();
  return decimal;
}

Form decimal_form(std::span<const Decimal> decimals) {
  // A few long fractions stay as text, or they would lengthen all the others.
  constexpr size_t kCoveredPercent = 98;
  std::vector<u8> widths;
  std::array<size_t, kMaxDigits + 1> needless{};  // For each number of decimals, how often it ends in a zero.
  NumberFormat format;
  size_t padded = 0;
  for (const Decimal& decimal : decimals) {
    widths.push_back(decimal.fraction.width);
    if (decimal.fraction.value % 10 == 0) ++needless[decimal.fraction.width];
    if (decimal.fraction.width != 0) format.point = decimal.point;
    if (decimal.whole.width != 0 && !decimal.whole.is_padded) continue;
    if (++padded * kRarestShare > decimals.size()) format.min_width = decimal.whole.width;
  }
  std::ranges::sort(widths);
  format.scale = widths[widths.size() * kCoveredPercent / 100];
  const auto commonest = std::max_element(needless.begin(), needless.begin() + format.scale + 1);
  format.min_decimals = *commonest == 0 ? format.scale : commonest - needless.begin();
  return {{{decimals[0].prefix, format}}, decimals[0].suffix};
}

/// What all cells of one build have in one place.
struct Place {
  u64 least = UINT64_MAX;
  u64 most = 0;
  u8 narrowest = UINT8_MAX;
  u8 widest = 0;
  bool is_padded = false;
};

/// The indices of year, month and day, if the first three fields are a date.
std::optional<std::array<size_t, 3>> date_order(std::span<const Field> fields, std::span<const Place> places) {
  if (fields.size() < 3 || fields[1].prefix == ":" || (fields.size() == 4 && fields[3].prefix == "."))
    return std::nullopt;
  const auto fits = [&](size_t month, size_t day) {
    return places[month].most <= 12 && places[day].most <= 31 && !fields[day].is_month;
  };
  if (places[0].narrowest == 4 && fits(1, 2)) return {{0, 1, 2}};
  if (fields[2].prefix == ":" || (fields.size() > 3 && fields[3].prefix == ":" && places[2].widest < 4))
    return std::nullopt;
  if (fits(0, 1) && !fields[1].is_month) return {{2, 0, 1}};
  if (fits(1, 0)) return {{2, 1, 0}};
  return std::nullopt;
}

u64 radix_of(std::span<const Field> fields, size_t i, const Place& place) {
  const bool is_before_colon = i + 1 < fields.size() && fields[i + 1].prefix == ":";
  if (fields[i].is_month) return 13;
  if (fields[i].prefix == ":" && place.narrowest == 2 && place.most < 60) return 60;
  if (is_before_colon && place.most < 24 && i + 2 < fields.size()) return 24;
  if (fields.size() == 4 && fields[3].prefix == "." && place.most < 256) return 256;
  return kPowersOfTen[place.widest];
}

/// For cells with the same texts between several groups.
std::optional<Form> picture_form(std::span<const Reading> readings) {
  Form form{{}, readings[0].texts.back()};
  std::vector<Place> places(readings[0].groups.size());
  for (const Reading& reading : readings) {
    for (size_t i = 0; i < places.size(); ++i) {
      const Group& group = reading.groups[i];
      places[i] = {std::min(places[i].least, group.value), std::max(places[i].most, group.value),
                   std::min(places[i].narrowest, group.width), std::max(places[i].widest, group.width),
                   places[i].is_padded || group.is_padded};
    }
  }
  for (size_t i = 0; i < places.size(); ++i) {
    const bool is_fixed =
        places[i].is_padded || (i != 0 && places[i].narrowest == places[i].widest && readings[0].texts[i] != ".");
    form.fields.push_back(
        {readings[0].texts[i], {.min_width = is_fixed ? places[i].narrowest : u8{1}}, readings[0].groups[i].is_month});
  }
  for (size_t i = 0; i < places.size(); ++i) form.fields[i].radix = radix_of(form.fields, i, places[i]);
  // A time zone, or a version at the end, would only spread the values out.
  while (places.size() > 3 && places.back().most == 0 &&
         (form.fields.back().prefix.ends_with('+') || form.fields.back().prefix.ends_with(" -"))) {
    form.suffix = form.fields.back().prefix + std::string(places.back().widest, '0') + form.suffix;
    form.fields.pop_back();
    places.pop_back();
  }

  std::vector<size_t> order(places.size());  // From the most significant.
  std::iota(order.begin(), order.end(), 0);
  if (const auto date = date_order(form.fields, places)) {
    std::ranges::copy(*date, order.begin());
    form.fields[order[1]].radix = 13;
    form.fields[order[2]].radix = 32;
  } else if (places.size() > 1 &&
             (form.fields.back().prefix.starts_with('e') || form.fields.back().prefix.starts_with('E'))) {
    std::rotate(order.begin(), order.end() - 1, order.end());
  }
  u64 weight = 1;
  for (size_t rank = order.size(); rank-- > 0;) {
    Field& field = form.fields[order[rank]];
    field.weight = weight;
    if (__builtin_mul_overflow(weight, field.radix, &weight) || weight > INT64_MAX) return std::nullopt;
    if (rank == 0) field.radix = 0;
  }
  return form.suffix.size() <= kLongestAffix ? std::optional(form) : std::nullopt;
}

std::optional<Form> hex_form(std::span<const View> cells) {
  for (const Notation notation : {Notation::kUpperHex, Notation::kLowerHex}) {
    const u8 width = std::min<size_t>(cells[cells.size() / 2].size(), kMaxHexDigits);
    const Form form{{{"", {.min_width = width, .notation = notation}}}, ""};
    size_t fitting = 0;
    size_t lettered = 0;
    for (const View cell : cells) {
      if (!form.value_of(cell)) continue;
      ++fitting;
      lettered += std::ranges::any_of(cell, is_letter) ? 1 : 0;
    }
    if (width > 1 && fitting * 10 >= cells.size() * 9 && lettered * 4 > cells.size()) return form;
  }
  return std::nullopt;
}

/// Whether every comma between digits has three after it, and no number without one has more than three.
bool has_thousands(std::span<const Reading> readings) {
  bool any = false;
  bool any_without = false;
  for (const Reading& reading : readings) {
    if (reading.groups.empty()) continue;
    if (reading.groups[0].width > 3) return false;
    any_without = any_without || reading.groups.size() != 2;
    for (size_t i = 1; i < reading.groups.size(); ++i) {
      if (reading.texts[i] == "," && reading.groups[i].width != 3) return false;
      any = any || reading.texts[i] == ",";
    }
  }
  return any && any_without;
}

}  // namespace

std::vector<Form> learn_forms(std::span<const View> cells) {
  const size_t with_digits = std::ranges::count_if(
      cells, [](View cell) { return cell.size() <= kLongestCell && std::ranges::any_of(cell, is_digit); });
  if (with_digits * 4 <= cells.size()) return {};
  if (std::optional<Form> form = hex_form(cells)) return {std::move(*form)};
  std::vector<Reading> readings;
  for (const View cell : cells) {
    if (std::optional<Reading> reading = read_cell(cell)) readings.push_back(std::move(*reading));
  }

  const bool thousands = has_thousands(readings);
  std::map<std::pair<std::string, std::string>, std::vector<Decimal>> decimals;
  std::map<std::vector<std::string>, std::vector<Reading>> pictures;
  for (Reading& reading : readings) {
    if (const std::optional<Decimal> decimal = as_decimal(reading, thousands)) {
      decimals[{decimal->prefix, decimal->suffix}].push_back(*decimal);
    } else {
      pictures[reading.texts].push_back(reading);
    }
  }

  std::vector<std::pair<size_t, Form>> found;
  const size_t fewest = std::max<size_t>(2, cells.size() / kRarestShare);
  for (const auto& [affixes, alike] : decimals) {
    if (alike.size() >= fewest) found.emplace_back(alike.size(), decimal_form(alike));
  }
  for (const auto& [texts, alike] : pictures) {
    const std::optional<Form> form = alike.size() >= fewest ? picture_form(alike) : std::nullopt;
    if (form) found.emplace_back(alike.size(), *form);
  }
  std::ranges::stable_sort(found, std::greater(), &std::pair<size_t, Form>::first);
  std::vector<Form> forms;
  size_t covered = 0;
  for (auto& [count, form] : slice(std::span(found), 0, kMaxForms)) {
    covered += count;
    forms.push_back(std::move(form));
  }
  return covered * 2 > cells.size() ? forms : std::vector<Form>();
}

}  // namespace kbzip::records

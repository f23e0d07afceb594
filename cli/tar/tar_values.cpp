#include "cli/tar/tar_values.hpp"

#include <fcntl.h>

#include <ctime>
#include <regex>

#include "archive/file_status.hpp"
#include "base/fail.hpp"
#include "cli/args/request.hpp"
#include "container/tar/pax.hpp"
#include "kbzip/io.hpp"

namespace kbzip::cli {
namespace {

std::optional<TarTime> date_in(const std::string& text) {
  enum Part { kYear = 1, kMonth, kDay, kHour, kMinute, kSecond, kFraction, kZone, kSign, kZoneHours, kZoneMinutes };
  constexpr int kFirstYear = 1900;
  constexpr int kSixty = 60;
  const std::regex form(
      R"((\d{4})-(\d\d?)-(\d\d?)(?:[ T]([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?)? ?(Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)?)");
  std::smatch parts;
  if (!std::regex_match(text, parts, form)) return std::nullopt;
  const auto number = [&](Part part) { return parts[part].matched ? std::stoi(parts[part]) : 0; };
  std::tm date{};
  date.tm_year = number(kYear) - kFirstYear;
  date.tm_mon = number(kMonth) - 1;
  date.tm_mday = number(kDay);
  date.tm_hour = number(kHour);
  date.tm_min = number(kMinute);
  date.tm_sec = number(kSecond);
  date.tm_isdst = -1;
  const i64 ahead = i64{number(kZoneHours) * kSixty + number(kZoneMinutes)} * (parts[kSign] == "-" ? -kSixty : kSixty);
  const i64 seconds = parts[kZone].matched ? timegm(&date) - ahead : std::mktime(&date);
  // Those two move a day that does not exist into the next month.
  if (date.tm_mon != number(kMonth) - 1) return std::nullopt;
  return TarTime{seconds, tar::time_in("0" + parts[kFraction].str()).value_or(TarTime()).nanoseconds};
}

}  // namespace

TarTime parse_time(const std::string& text) {
  if (text == "now") return {std::time(nullptr), 0};
  if (text.starts_with('/') || text.starts_with('.')) {
    struct stat status {};
    if (stat(text.c_str(), &status) != 0) fail_errno("cannot take the time of " + text);
    return folder::modification_time_of(status);
  }
  const std::optional<TarTime> time = text.starts_with('@') ? tar::time_in(text.substr(1)) : date_in(text);
  if (!time) fail_usage("Bad time `" + text + "': give one such as 2026-01-31 12:00 UTC, @SECONDS or ./FILE.");
  return *time;
}

TarOwner parse_owner(const std::string& text, folder::OwnerTable::Kind kind) {
  folder::OwnerTable table(kind, true);
  const size_t colon = text.find(':');
  const std::optional<u64> number = tar::decimal_in(text.substr(colon + 1).substr(text.starts_with('+') ? 1 : 0));
  if (text.empty() || number >= UINT32_MAX || (colon != std::string::npos && !number))
    fail_usage("Bad owner `" + text + "'");
  if (number)
    return colon == std::string::npos || colon == 0 ? table.owner_of(*number)
                                                    : TarOwner{*number, text.substr(0, colon)};
  // As in tar, a name that is unknown here gets the number of whoever packs.
  const u64 own = kind == folder::OwnerTable::Kind::kUsers ? getuid() : getgid();
  return {table.number_of(text).value_or(own), text};
}

std::string read_list_file(const std::string& path) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
  if (!file.is_open()) fail_errno("cannot read " + path);
  DescriptorSource source(file.get());
  std::string text;
  Bytes buffer(64 * kKiB);
  try {
    while (const size_t count = source.read(buffer)) text += as_text(View(buffer).first(count));
  } catch (const Error& error) {
    throw Error(error.kind(), path + ": " + error.what());
  }
  return text;
}

std::vector<std::string> entries_in(std::string_view list, char separator) {
  std::vector<std::string> entries;
  while (!list.empty()) {
    const std::string_view entry = list.substr(0, list.find(separator));
    if (!entry.empty()) entries.emplace_back(entry);
    list.remove_prefix(std::min(list.size(), entry.size() + 1));
  }
  return entries;
}

std::string unquoted(std::string_view line) {
  constexpr std::string_view kLetters = "\\abfnrtv?";
  constexpr std::string_view kBytes = "\\\a\b\f\n\r\t\v\177";
  constexpr size_t kMostDigits = 3;
  std::string name;
  for (size_t at = 0; at < line.size(); ++at) {
    const std::string_view rest = line.substr(at + 1, line[at] == '\\' ? kMostDigits : 0);
    const std::string digits(rest.substr(0, rest.find_first_not_of("01234567")));
    if (!digits.empty()) {
      name += static_cast<char>(std::stoi(digits, nullptr, 8));
      at += digits.size();
    } else if (!rest.empty() && kLetters.find(rest[0]) != std::string_view::npos) {
      name += kBytes[kLetters.find(rest[0])];
      ++at;
    } else {
      name += line[at];
    }
  }
  return name;
}

}  // namespace kbzip::cli

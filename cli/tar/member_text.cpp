#include "cli/tar/member_text.hpp"

#include <fmt/core.h>

#include <array>
#include <ctime>

#include <sys/stat.h>
#include "cli/report/text.hpp"

namespace kbzip::cli {
namespace {

using Type = TarEntry::Type;

std::string name_of(const TarEntry& member) {
  return printable(member.name + (member.type == Type::kFolder && !member.name.ends_with('/') ? "/" : ""));
}

/// As ls shows it.
std::string mode_text(const TarEntry& member) {
  constexpr std::string_view kTypes = "0123456MV";
  constexpr std::string_view kTypeLetters = "-hlcbdpMV";
  std::string text = "?rwxrwxrwx";
  text[0] = kTypeLetters[kTypes.find(static_cast<char>(member.type))];
  for (size_t i = 1; i < text.size(); ++i) text[i] = (member.mode & S_IRUSR >> (i - 1)) != 0 ? text[i] : '-';
  const auto mark = [&](mode_t bit, size_t place, std::string_view letters) {
    if ((member.mode & bit) != 0) text[place] = letters[text[place] == 'x' ? 0 : 1];
  };
  mark(S_ISUID, 3, "sS");
  mark(S_ISGID, 6, "sS");
  mark(S_ISVTX, 9, "tT");
  return text;
}

std::string time_text(std::time_t time) {
  std::tm parts{};
  std::array<char, 64> text{};
  if (localtime_r(&time, &parts) == nullptr) return std::to_string(time);
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M", &parts)};
}

}  // namespace

std::string member_name_line(const TarEntry& member) { return name_of(member) + "\n"; }

std::string member_line(const TarEntry& member, bool names_owners) {
  const auto shown = [&](const TarOwner& owner) {
    return names_owners && !owner.name.empty() ? printable(owner.name) : std::to_string(owner.number);
  };
  const bool is_device = member.type == Type::kCharacterDevice || member.type == Type::kBlockDevice;
  const std::string size =
      is_device ? fmt::format("{},{}", member.device_major, member.device_minor) : std::to_string(member.size);
  std::string link;
  if (member.type == Type::kSymbolicLink) link = " -> " + printable(member.link);
  if (member.type == Type::kHardLink) link = " link to " + printable(member.link);
  return fmt::format("{} {}/{} {:>10} {} {}{}\n", mode_text(member), shown(member.user), shown(member.group), size,
                     time_text(member.mtime.seconds), name_of(member), link);
}

}  // namespace kbzip::cli

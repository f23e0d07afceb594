#include "cli/tar/member_text.hpp"

#include <fmt/core.h>

#include <array>
#include <ctime>

#include "cli/report/text.hpp"

namespace kbzip::cli {
namespace {

using folder::text_or_empty;

std::string name_of(archive_entry* entry) {
  const std::string path = folder::path_of(entry);
  return printable(path + (archive_entry_filetype(entry) == AE_IFDIR && !path.ends_with('/') ? "/" : ""));
}

std::string time_text(std::time_t time) {
  std::tm parts{};
  std::array<char, 64> text{};
  if (localtime_r(&time, &parts) == nullptr) return std::to_string(time);
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M", &parts)};
}

}  // namespace

std::string member_name_line(archive_entry* entry) { return name_of(entry) + "\n"; }

std::string member_line(archive_entry* entry, bool names_owners) {
  const auto owner = [&](const char* name, la_int64_t number) {
    return names_owners && !text_or_empty(name).empty() ? printable(name) : std::to_string(number);
  };
  const std::string owners = owner(archive_entry_uname(entry), archive_entry_uid(entry)) + "/" +
                             owner(archive_entry_gname(entry), archive_entry_gid(entry));
  const bool is_device = archive_entry_filetype(entry) == AE_IFCHR || archive_entry_filetype(entry) == AE_IFBLK;
  const std::string size = is_device
                               ? fmt::format("{},{}", archive_entry_rdevmajor(entry), archive_entry_rdevminor(entry))
                               : std::to_string(archive_entry_size(entry));
  std::string link;
  if (const char* const target = archive_entry_symlink(entry)) link = " -> " + printable(target);
  if (const char* const target = archive_entry_hardlink(entry)) link = " link to " + printable(target);
  return fmt::format("{:.10} {} {:>10} {} {}{}\n", archive_entry_strmode(entry), owners, size,
                     time_text(archive_entry_mtime(entry)), name_of(entry), link);
}

}  // namespace kbzip::cli


#include "cli/listing.hpp"

#include <fmt/format.h>

#include <optional>
#include <string>
#include <utility>

#include "api/json/archive_json.hpp"
#include "api/option_rules.hpp"
#include "base/bytes.hpp"
#include "cli/opened_archive.hpp"
#include "cli/report/info_text.hpp"
#include "cli/report/text.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {
namespace {

void list_members(const Command& command, const InputFile& file, Console& console) {
  constexpr size_t kWorthAWrite = 64 * kKiB;
  const OpenedArchive archive(file, file.options_to_read(command.options), command.ignores_zeros);
  std::string lines;
  try {
    archive.for_each_member([&](const TarMember& member) {
      if (command.verbose) lines += fmt::format("{:>15}  ", with_commas(member.data.length));
      const bool shows_link = command.verbose && !member.link.empty();
      lines += fmt::format("{}{}\n", printable(member.path), shows_link ? " -> " + printable(member.link) : "");
      if (lines.size() >= kWorthAWrite) print(std::exchange(lines, {}));
    });
  } catch (const std::runtime_error&) {
    print(lines);
    throw;
  }
  print(lines);
  if (!archive.warning().empty()) console.warn(archive.warning());
}

}  // namespace

void describe_archives(const Command& command, Console& console) {
  ArchiveInfo total;
  size_t listed = 0;
  for (const std::optional<std::string>& path : command.files) {
    const std::string name = display_name(path);
    try {
      const InputFile file(command, path);
      if (command.mode == Mode::kMembers) {
        list_members(command, file, console);
        continue;
      }
      DescriptorSource source(file.descriptor());
      const ArchiveInfo info = inspect_any(source, file.options_to_read(command.options));
      if (command.notation == Notation::kJson || command.mode == Mode::kInfo) {
        print((command.notation == Notation::kJson ? archive_json : archive_text)(name, info));
        continue;
      }
      print((listed == 0 ? list_heading() : "") + list_line(format_name(info.format), info, name));
      ++listed;
      total.size += info.size;
      total.packed_size += info.packed_size;
    } catch (...) {
      if (!console.report(name, std::current_exception())) return;
    }
  }
  if (listed > 1) print(list_line("", total, "total of " + std::to_string(listed)));
}

}  // namespace kbzip::cli

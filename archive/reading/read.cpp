// The public functions that read an archive and write no files.
#include <unordered_set>

#include "archive/reading/members.hpp"

namespace kbzip::folder {

Summary list(const ArchiveFile& archive, const Visit& visit, const ReadSettings& settings) {
  Members members(archive, settings, TarInput::Need::kPart);
  while (const std::optional<Members::Wanted> member = members.next()) visit(*member);
  return members.finish();
}

Summary test(const ArchiveFile& archive, const ReadSettings& settings) {
  Members members(archive, settings, TarInput::Need::kAll);
  std::unordered_set<u64> damaged;
  while (const std::optional<Members::Wanted> member = members.next()) {
    if (member->type == Type::kFile && !members.reader().read_data(*member, [](u64 /*offset*/, View /*bytes*/) {}))
      damaged.insert(member->offset);
    if (member->type == Type::kHardLink && (!member->origin || damaged.contains(*member->origin)))
      members.complaints().leave_out(
          Trouble::kDamage, member->name + " is damaged: it is a hard link to " + member->link + ", which is lost");
  }
  return members.finish();
}

Summary write_members(const ArchiveFile& archive, Sink& out, const ReadSettings& settings) {
  Members members(archive, settings, need_of(settings));
  // As with tar, a file's bytes come once, however many of its names are wanted.
  std::unordered_set<u64> written;
  const auto write = [&](const Record& file, TarReader& reader) {
    if (file.type == Type::kFile) reader.copy_data(file, out);
    written.insert(file.offset);
  };
  while (const std::optional<Members::Wanted> member = members.next()) {
    if (member->type != Type::kHardLink) {
      write(*member, members.reader());
    } else if (!member->origin || !written.contains(*member->origin)) {
      members.read_origin(*member, write);
    }
  }
  return members.finish();
}

}  // namespace kbzip::folder

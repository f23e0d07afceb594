// The public functions that read an archive and write no files.
#include <unordered_set>

#include "archive/reading/members.hpp"
#include "base/null_sink.hpp"
#include "container/kbz/history.hpp"

namespace kbzip::folder {

namespace {

/// Also what the archive does not copy from them, since a later one may.
void test_bases(Members& members) {
  DescriptorSource archive(members.descriptor());
  Options options = members.options();
  const std::vector<std::string> bases = paths_of_bases(archive, options);
  options.progress = nullptr;
  if (options.on_work) options.on_work = [&members](const Progress& /*done*/) { return members.options().on_work({}); };
  for (const std::string& path : bases) {
    Options own = options;
    own.bases.push_back(options.base_folder);
    own.base_folder = folder_beside(path);
    FileSource base(path);
    NullSink nowhere;
    try {
      if (decompress(base, nowhere, own).repaired_size != 0)
        members.complaints().add(Trouble::kDamage, "the base " + path + " is damaged; kbzip --repair mends it");
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::kDamaged) throw;
      members.complaints().add(Trouble::kDamage, "the base " + path + " is damaged: " + error.what());
    }
  }
}

}  // namespace

Summary list(const ArchiveFile& archive, const Visit& visit, const ReadSettings& settings) {
  Members members(archive, settings, TarInput::Need::kPart);
  while (const std::optional<Members::Wanted> member = members.next()) visit(*member);
  return members.finish();
}

Summary test(const ArchiveFile& archive, const ReadSettings& settings) {
  Members members(archive, settings, TarInput::Need::kAll);
  const off_t start = members.start();
  members.reader().count_repairs_as_damage();
  std::unordered_set<u64> damaged;
  while (const std::optional<Members::Wanted> member = members.next()) {
    if (member->type == Type::kFile && !members.reader().read_data(*member, [](u64 /*offset*/, View /*bytes*/) {}))
      damaged.insert(member->offset);
    if (member->type == Type::kHardLink && (!member->origin || damaged.contains(*member->origin)))
      members.complaints().leave_out(
          Trouble::kDamage, member->name + " is damaged: it is a hard link to " + member->link + ", which is lost");
  }
  if (start >= 0 && lseek(members.descriptor(), start, SEEK_SET) >= 0) test_bases(members);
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

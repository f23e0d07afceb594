// Uses the public names that release 1.3 added.
#include <kbzip/folder.hpp>
#include <kbzip/kbzip.hpp>

#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace folder = kbzip::folder;

namespace {

bool packs_on_a_base(const std::string& top) {
  const folder::Names files{.names = {"work"},
                            .folder = top,
                            .excluded = {"*.o"},
                            .recurses = true,
                            .has_wildcards = false,
                            .excludes_caches = true,
                            .follows_named_links = false};
  folder::pack({files}, top + "/1.kbz");

  folder::PackSettings settings;
  settings.options.dedup = true;
  settings.options.bases = {top + "/1.kbz"};
  settings.options.base_folder = top;
  settings.options.splits = kbzip::kAllSplits & ~kbzip::kSplitIndexes;
  settings.complain = [](folder::Trouble trouble, const std::string&) {
    if (trouble == folder::Trouble::kFailure || trouble == folder::Trouble::kDamage) std::abort();
  };
  settings.on_member = [](const kbzip::TarEntry&) {};
  settings.on_start = [](std::uint64_t) {};
  settings.names_owners = settings.replaces_archive = settings.sorts_by_name = settings.dedups_by_default = true;
  settings.syncs = settings.stays_on_one_file_system = settings.follows_links = settings.ignores_failed_reads = false;
  settings.mtime = kbzip::TarTime{.seconds = 1000, .nanoseconds = 0};
  settings.user = settings.group = kbzip::TarOwner{.number = getuid(), .name = ""};
  const folder::Summary summary = folder::pack({files}, top + "/2.kbz", settings);
  return summary.members == 2 && summary.left_out == 0 && summary.archive_size < summary.tar_size;
}

bool reads(const std::string& top) {
  const folder::ArchiveFile archive(top + "/2.kbz");
  folder::ExtractSettings settings;
  settings.members = {{.names = {"work/a"}}};
  settings.ignores_zeros = true;
  settings.stripped_components = 1;
  settings.old_files = folder::ExtractSettings::OldFiles::kKeepNewer;
  settings.restores_permissions = settings.restores_owners = false;

  kbzip::TarEntry file;
  folder::list(
      archive, [&](const kbzip::TarEntry& member) { file = member; }, settings);
  std::vector<std::uint8_t> bytes;
  kbzip::VectorSink sink(bytes);
  folder::write_members(archive, sink, settings);
  folder::test(archive);
  folder::extract(archive, top, settings);
  const folder::Summary compared = folder::compare(archive, top, [](const std::string&, const std::string&) {});
  const folder::Cost cost = folder::explain(archive).at(0);
  return file.name == "work/a" && file.type == kbzip::TarEntry::Type::kFile && file.size == bytes.size() &&
         file.mtime.seconds == 1000 && std::filesystem::file_size(top + "/a") == file.size &&
         compared.differences != 0 && cost.name == file.name && cost.size == file.size && cost.packed < cost.size &&
         !cost.kind.empty() && !cost.reason.empty();
}

}  // namespace

int main() {
  const std::string top = std::filesystem::temp_directory_path() / ("kbzip-released-" + std::to_string(getpid()));
  std::filesystem::create_directories(top + "/work");
  std::ofstream(top + "/work/a") << std::string(100000, 'a');
  const bool works = packs_on_a_base(top) && reads(top);
  std::filesystem::remove_all(top);
  return works ? 0 : 1;
}

#include "archive/mounted_tree.hpp"

#include "archive/names.hpp"
#include "base/fail.hpp"
#include "model/split/tar/tar_header.hpp"

namespace kbzip::folder {
namespace {

constexpr mode_t kFolderMode = S_IFDIR | 0755;

void set_extents(MountedTree::Node& file, u64 size, std::span<const ByteRange> ranges, u64 in_tar) {
  file.status.st_size = static_cast<off_t>(size);
  for (const ByteRange range : ranges) {
    file.extents.push_back({range, in_tar});
    file.status.st_blocks += static_cast<blkcnt_t>(divide_up(range.length, S_BLKSIZE));
    in_tar += range.length;
  }
}

}  // namespace

MountedTree::MountedTree(const Reader& reader, const std::string& plain_name, const struct stat& archive,
                         const Complain& complain)
    : reader_(reader), archive_(archive) {
  add_node(kFolderMode, kRoot);
  bool is_tar = plain_name.ends_with(".tar");
  survives([&] { is_tar = tar::is_header(reader.read(0, tar::kBlock)); });
  if (!is_tar) {
    Node& file = add_node(S_IFREG | (archive.st_mode & 0444), kRoot);
    set_extents(file, reader.size(), std::array{ByteRange{0, reader.size()}}, 0);
    link(kRoot, plain_name, file.status.st_ino);
    return;
  }
  TarInput input(reader);
  TarReader tar(input, complain);
  while (archive_entry* const entry = tar.next()) {
    if (!add_member(entry, tar.data_offset())) complain(Trouble::kWarning, path_of(entry) + " is left out");
  }
}

MountedTree::Node& MountedTree::add_node(mode_t mode, ino_t parent) {
  Node& node = nodes_.emplace_back();
  node.parent = parent;
  node.status.st_ino = nodes_.size() - 1 + kRoot;
  node.status.st_mode = mode;
  // For a folder, 1 tells programs that it does not count its subfolders.
  node.status.st_nlink = nodes_.size() == 1 ? 1 : 0;
  node.status.st_uid = archive_.st_uid;
  node.status.st_gid = archive_.st_gid;
  node.status.st_mtim = archive_.st_mtim;
  node.status.st_atim = archive_.st_mtim;
  node.status.st_ctim = archive_.st_mtim;
  return node;
}

void MountedTree::link(ino_t folder, std::string_view name, ino_t number) {
  const auto [entry, is_new] = at(folder).entries.try_emplace(std::string(name), number);
  if (is_new) at(folder).listing.push_back(&*entry);
  if (!is_new) --at(std::exchange(entry->second, number)).status.st_nlink;
  ++at(number).status.st_nlink;
}

/// A tar need not have members for the folders on the way.
ino_t MountedTree::make_folders(Path path) {
  ino_t folder = kRoot;
  for (const std::string_view name : path) {
    const auto found = at(folder).entries.find(name);
    if (found == at(folder).entries.end() || !S_ISDIR(at(found->second).status.st_mode))
      link(folder, name, add_node(kFolderMode, folder).status.st_ino);
    folder = at(folder).entries.find(name)->second;
  }
  return folder;
}

std::optional<ino_t> MountedTree::find(Path path) const {
  ino_t number = kRoot;
  for (const std::string_view name : path) {
    const auto found = node(number).entries.find(name);
    if (found == node(number).entries.end()) return std::nullopt;
    number = found->second;
  }
  return number;
}

bool MountedTree::add_member(archive_entry* entry, u64 data_offset) {
  const std::string name = path_of(entry);
  const std::vector<std::string_view> path = components_of(name);
  const bool is_folder = archive_entry_filetype(entry) == AE_IFDIR;
  if (leads_upwards(name) || (path.empty() && !is_folder)) return false;
  const ino_t folder = make_folders(Path(path).first(path.size() - (is_folder ? 0 : 1)));
  if (const char* const target_name = archive_entry_hardlink(entry); target_name != nullptr && !is_folder) {
    const std::optional<ino_t> target = find(components_of(target_name));
    if (!target || S_ISDIR(node(*target).status.st_mode)) return false;
    link(folder, path.back(), *target);
    return true;
  }
  Node& node = is_folder ? at(folder) : add_node(0, folder);
  const struct stat& stated = *archive_entry_stat(entry);
  node.status.st_mode = stated.st_mode;
  node.status.st_uid = stated.st_uid;
  node.status.st_gid = stated.st_gid;
  node.status.st_rdev = stated.st_rdev;
  node.status.st_mtim = stated.st_mtim;
  node.attributes = attributes_of(entry);
  if (is_folder) return true;
  node.link = text_or_empty(archive_entry_symlink(entry));
  node.status.st_size = static_cast<off_t>(node.link.size());
  if (S_ISREG(stated.st_mode)) set_extents(node, stated.st_size, stored_ranges(entry), data_offset);
  link(folder, path.back(), node.status.st_ino);
  return true;
}

Bytes MountedTree::read(ino_t number, ByteRange range) const {
  const Node& file = node(number);
  const u64 size = file.status.st_size;
  Bytes bytes(std::min(range.length, size - std::min(size, range.offset)), 0);
  const u64 end = range.offset + bytes.size();
  auto extent = std::ranges::partition_point(
      file.extents, [&](const Extent& one) { return one.in_file.offset + one.in_file.length <= range.offset; });
  for (; extent != file.extents.end() && extent->in_file.offset < end; ++extent) {
    const u64 begin = std::max(range.offset, extent->in_file.offset);
    const u64 passed = begin - extent->in_file.offset;
    if (passed >= extent->in_file.length) continue;
    const MutableView part = slice(MutableView(bytes), begin - range.offset, extent->in_file.length - passed);
    require(reader_.read(extent->in_tar + passed, part) == part.size(), "the tar ends within a member");
  }
  return bytes;
}

}  // namespace kbzip::folder

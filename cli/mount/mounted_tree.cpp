#include "cli/mount/mounted_tree.hpp"

#include "archive/access_list.hpp"
#include "archive/file_status.hpp"
#include "archive/names.hpp"
#include "base/fail.hpp"
#include "base/platform/attributes.hpp"

namespace kbzip::folder {
namespace {

constexpr mode_t kFolderMode = S_IFDIR | 0755;

void set_extents(MountedTree::Node& file, u64 size, std::vector<tar::Extent> extents) {
  file.status.st_size = static_cast<off_t>(size);
  file.extents = std::move(extents);
  for (const tar::Extent& extent : file.extents)
    file.status.st_blocks += static_cast<blkcnt_t>(divide_up(extent.in_file.length, S_BLKSIZE));
}

/// The first that ends after `offset`.
auto extent_at(const MountedTree::Node& file, u64 offset) {
  return std::ranges::partition_point(
      file.extents, [&](const tar::Extent& one) { return one.in_file.offset + one.in_file.length <= offset; });
}

}  // namespace

MountedTree::MountedTree(const Reader& reader, const std::string& plain_name, const struct stat& archive,
                         Complaints& complaints)
    : reader_(reader), archive_(archive) {
  add_node(kFolderMode, kRoot);
  bool is_tar = plain_name.ends_with(".tar");
  survives([&] { is_tar = tar::has_right_checksum(reader.read(0, tar::kBlock)); });
  if (!is_tar) {
    Node& file = add_node(S_IFREG | (archive.st_mode & 0444), kRoot);
    set_extents(file, reader.size(), {{{0, reader.size()}, 0}});
    link(kRoot, plain_name, file.status.st_ino);
    return;
  }
  tar::ReaderBytes bytes(reader, tar::ReaderBytes::OnDamage::kGoOn);
  tar::Walk walk(bytes, tar::LaterTars::kRead, report_to(complaints));
  while (const std::optional<Record> member = walk.next()) {
    bool is_added = false;
    survives([&] { is_added = member->type == Type::kLabel || add_member(*member, bytes); });
    if (!is_added) complaints.warn(member->name + " is left out");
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

void MountedTree::describe(Node& node, const Record& member) {
  node.status.st_mode = file_type_of(member.type) | member.mode;
  node.status.st_uid = member.user.number;
  node.status.st_gid = member.group.number;
  node.status.st_rdev = platform::join_device_number({member.device_major, member.device_minor});
  node.status.st_mtim = {member.mtime.seconds, member.mtime.nanoseconds};
  node.attributes = member.attributes;
  const auto add_list = [&](const char* name, const std::string& text) {
    const std::optional<std::string> list = text.empty() ? std::nullopt : access_list_attribute(text, owners_);
    if (list) node.attributes[name] = *list;
  };
  add_list(platform::kAccessList, member.access_list);
  add_list(platform::kDefaultAccessList, member.default_access_list);
  if (const auto list = node.attributes.find(platform::kAccessList); list != node.attributes.end())
    node.status.st_mode = mode_under_access_list(node.status.st_mode, list->second);
}

bool MountedTree::add_member(const Record& member, tar::TarBytes& bytes) {
  const std::vector<std::string_view> path = components_of(member.name);
  const bool is_folder = member.type == Type::kFolder;
  if (leads_upwards(member.name) || (path.empty() && !is_folder) || member.type == Type::kContinuation) return false;
  if (member.is_doubtful && find(path)) return is_folder;
  std::vector<tar::Extent> extents = tar::extents_of(member, bytes);
  const ino_t folder = make_folders(Path(path).first(path.size() - (is_folder ? 0 : 1)));
  if (member.type == Type::kHardLink) {
    const std::optional<ino_t> target = find(components_of(member.link));
    if (!target || S_ISDIR(node(*target).status.st_mode)) return false;
    link(folder, path.back(), *target);
    return true;
  }
  Node& node = is_folder ? at(folder) : add_node(0, folder);
  describe(node, member);
  if (is_folder) return true;
  if (member.type == Type::kSymbolicLink) node.link = member.link;
  node.status.st_size = static_cast<off_t>(node.link.size());
  if (member.type == Type::kFile) set_extents(node, member.size, std::move(extents));
  link(folder, path.back(), node.status.st_ino);
  return true;
}

std::optional<u64> MountedTree::find_data(ino_t number, u64 offset) const {
  const auto extent = extent_at(node(number), offset);
  return extent == node(number).extents.end() ? std::nullopt : std::optional(std::max(offset, extent->in_file.offset));
}

std::optional<u64> MountedTree::find_hole(ino_t number, u64 offset) const {
  const Node& file = node(number);
  if (offset >= static_cast<u64>(file.status.st_size)) return std::nullopt;
  for (auto extent = extent_at(file, offset); extent != file.extents.end() && extent->in_file.offset <= offset;
       ++extent)
    offset = extent->in_file.offset + extent->in_file.length;
  return offset;
}

Bytes MountedTree::read(ino_t number, ByteRange range) const {
  const Node& file = node(number);
  const u64 size = file.status.st_size;
  Bytes bytes(std::min(range.length, size - std::min(size, range.offset)), 0);
  const u64 end = range.offset + bytes.size();
  for (auto extent = extent_at(file, range.offset); extent != file.extents.end() && extent->in_file.offset < end;
       ++extent) {
    const u64 begin = std::max(range.offset, extent->in_file.offset);
    const u64 passed = begin - extent->in_file.offset;
    if (passed >= extent->in_file.length) continue;
    const MutableView part = slice(MutableView(bytes), begin - range.offset, extent->in_file.length - passed);
    require(reader_.read(extent->in_tar + passed, part) == part.size(), "the tar ends within a member");
  }
  return bytes;
}

}  // namespace kbzip::folder

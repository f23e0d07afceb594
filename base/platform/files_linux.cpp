#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>

#include "base/fail.hpp"
#include "base/platform/files.hpp"

namespace kbzip::platform {

Descriptor open_folder(int parent, const char* path, Links links) {
  return Descriptor(
      openat(parent, path, O_PATH | O_DIRECTORY | O_CLOEXEC | (links == Links::kRefuse ? O_NOFOLLOW : 0)));
}

std::string own_descriptors() { return "/proc/self/fd"; }

std::string path_of(int descriptor) { return own_descriptors() + "/" + std::to_string(descriptor); }

bool holds_descriptor_links(const std::string& folder) {
  struct statfs system {};
  return statfs(folder.c_str(), &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
}

Descriptor open_nameless_file(int folder, mode_t mode) {
  // Only a path through /proc lets an ordinary user give it a name.
  static const bool has_proc = access(own_descriptors().c_str(), F_OK) == 0;
  return Descriptor(has_proc ? openat(folder, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, mode) : -1);
}

bool link_nameless_file(int file, int folder, const char* name) {
  return linkat(AT_FDCWD, path_of(file).c_str(), folder, name, AT_SYMLINK_FOLLOW) == 0;
}

bool rename_without_replacing(int folder, const char* from, const char* to) {
  return renameat2(folder, from, folder, to, RENAME_NOREPLACE) == 0;
}

Descriptor make_memory_file() {
  Descriptor file(memfd_create("kbzip", MFD_CLOEXEC));
  if (!file.is_open()) fail_errno("cannot make a file in memory");
  return file;
}

bool make_special_file(int folder, const char* name, mode_t mode, dev_t device) {
  return mknodat(folder, name, mode, device) == 0;
}

void start_syncing(int file, ByteRange range) {
  sync_file_range(file, static_cast<off_t>(range.offset), static_cast<off_t>(range.length), SYNC_FILE_RANGE_WRITE);
}

// EINVAL means that the file system has nothing to sync.
bool sync_file(int file) { return fsync(file) == 0 || errno == EINVAL; }

bool sync_file_system(std::span<const int> files) {
  // This also waits for other programs' data, which only many files make up for.
  constexpr size_t kFewestFiles = 16;
  // Others, such as FUSE, may not pass the request on.
  constexpr std::array<u32, 6> kTrusted{EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC,
                                        F2FS_SUPER_MAGIC, TMPFS_MAGIC,     OVERLAYFS_SUPER_MAGIC};
  struct statfs system {};
  if (files.size() < kFewestFiles || fstatfs(files[0], &system) != 0 ||
      std::ranges::count(kTrusted, static_cast<u32>(system.f_type)) == 0)
    return false;
  const auto device_of = [](int file) {
    struct stat status {};
    return fstat(file, &status) == 0 ? std::optional(status.st_dev) : std::nullopt;
  };
  const std::optional<dev_t> device = device_of(files[0]);
  if (!device || !std::ranges::all_of(files, [&](int file) { return device_of(file) == device; })) return false;
  // Before Linux 5.8, it reports no failed write. Asking each file does, and costs no wait.
  if (syncfs(files[0]) != 0) return false;
  for (const int file : files) {
    if (sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WAIT_AFTER) != 0) fail_errno("cannot write");
  }
  return true;
}

}  // namespace kbzip::platform

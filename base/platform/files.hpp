// The calls on files that differ between systems. As the system's own do, they return false and set errno on failure.
#pragma once

#include <sys/stat.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "base/descriptor.hpp"
#include "kbzip/info.hpp"

namespace kbzip::platform {

enum class Links { kFollow, kRefuse };

/// Opens a folder only to name what is in it. Where the system allows, that needs no right to list it.
Descriptor open_folder(int parent, const char* path, Links links);

/// The folder that has an entry for each of this process's descriptors.
std::string own_descriptors();

/// A path that leads to an open file or folder.
std::string path_of(int descriptor);

/// Whether the links in this folder stand for open files, as those behind /dev/stdout do.
bool holds_descriptor_links(const std::string& folder);

/// A new file in `folder` that has no name until `link_nameless_file`. It is not open where there are no such files.
Descriptor open_nameless_file(int folder, mode_t mode);
bool link_nameless_file(int file, int folder, const char* name);

/// Fails with ENOSYS or EINVAL where the system or the file system cannot do that in one step.
bool rename_without_replacing(int folder, const char* from, const char* to);

/// A file without a name, in memory if possible.
Descriptor make_memory_file();

/// A pipe or a device. `mode` has its type.
bool make_special_file(int folder, const char* name, mode_t mode, dev_t device);

struct DeviceNumber {
  u32 major_part;
  u32 minor_part;
};
DeviceNumber split_device_number(dev_t device);
dev_t join_device_number(DeviceNumber number);

timespec access_time(const struct stat& status);
timespec modification_time(const struct stat& status);
timespec change_time(const struct stat& status);

/// The stretches of a file that are no holes, in order. Nothing if the file system does not tell.
std::optional<std::vector<ByteRange>> data_ranges(int file, u64 size);

/// Lets the disk work while the program goes on. An empty range means all of the file.
void start_syncing(int file, ByteRange range = {});

/// Returns once the file is on the disk itself.
bool sync_file(int file);

/// Syncs all of the file system that the open `files` share. Returns false if that cannot stand in for syncing each.
bool sync_file_system(std::span<const int> files);

}  // namespace kbzip::platform

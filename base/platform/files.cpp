// What the twins share.
#include "base/platform/files.hpp"

#include <sys/types.h>
#if __has_include(<sys/sysmacros.h>)
#include <sys/sysmacros.h>
#endif

#include <cerrno>

namespace kbzip::platform {

DeviceNumber split_device_number(dev_t device) {
  return {static_cast<u32>(major(device)), static_cast<u32>(minor(device))};
}

dev_t join_device_number(DeviceNumber number) { return makedev(number.major_part, number.minor_part); }

#ifdef __APPLE__
timespec access_time(const struct stat& status) { return status.st_atimespec; }
timespec modification_time(const struct stat& status) { return status.st_mtimespec; }
timespec change_time(const struct stat& status) { return status.st_ctimespec; }
#else
timespec access_time(const struct stat& status) { return status.st_atim; }
timespec modification_time(const struct stat& status) { return status.st_mtim; }
timespec change_time(const struct stat& status) { return status.st_ctim; }
#endif

std::optional<std::vector<ByteRange>> data_ranges([[maybe_unused]] int file, [[maybe_unused]] u64 size) {
#ifndef SEEK_DATA
  return std::nullopt;
#else
  std::vector<ByteRange> ranges;
  for (u64 position = 0; position < size;) {
    const off_t begin = lseek(file, static_cast<off_t>(position), SEEK_DATA);
    const bool only_a_hole_is_left = begin < 0 && errno == ENXIO;
    if (only_a_hole_is_left || (begin >= 0 && static_cast<u64>(begin) >= size)) break;
    const off_t end = begin < 0 ? -1 : lseek(file, begin, SEEK_HOLE);
    if (end <= begin) return std::nullopt;
    position = std::min<u64>(end, size);
    ranges.push_back({static_cast<u64>(begin), position - begin});
  }
  return ranges;
#endif
}

}  // namespace kbzip::platform

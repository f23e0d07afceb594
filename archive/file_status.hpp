// Between what the system says of a file and what a tar does.
#pragma once

#include "base/platform/files.hpp"
#include "kbzip/tar_entry.hpp"

namespace kbzip::folder {

/// The S_IFMT bits.
inline mode_t file_type_of(TarEntry::Type type) {
  using Type = TarEntry::Type;
  switch (type) {
    case Type::kSymbolicLink:
      return S_IFLNK;
    case Type::kCharacterDevice:
      return S_IFCHR;
    case Type::kBlockDevice:
      return S_IFBLK;
    case Type::kFolder:
      return S_IFDIR;
    case Type::kPipe:
      return S_IFIFO;
    default:
      return S_IFREG;
  }
}

inline TarEntry::Type member_type_of(mode_t mode) {
  using Type = TarEntry::Type;
  for (const Type type :
       {Type::kSymbolicLink, Type::kCharacterDevice, Type::kBlockDevice, Type::kFolder, Type::kPipe}) {
    if (file_type_of(type) == (mode & S_IFMT)) return type;
  }
  return Type::kFile;
}

inline TarTime modification_time_of(const struct stat& status) {
  const timespec time = platform::modification_time(status);
  return {time.tv_sec, static_cast<u32>(time.tv_nsec)};
}

/// Nothing, and errno, if it cannot be read.
inline std::optional<std::string> link_target(int folder, const char* name) {
  for (std::string target(kKiB, '\0');; target.resize(2 * target.size())) {
    const ssize_t size = readlinkat(folder, name, target.data(), target.size());
    if (size < 0) return std::nullopt;
    if (static_cast<size_t>(size) < target.size()) return target.substr(0, size);
  }
}

/// The names in a folder, in the order of their bytes. Nothing, and errno, if it cannot be listed.
std::optional<std::vector<std::string>> entries_of(const char* folder);

}  // namespace kbzip::folder

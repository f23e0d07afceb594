// What a tar says of one of its members. Later releases may add to it.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#pragma GCC visibility push(default)
namespace kbzip {

struct TarTime {
  std::int64_t seconds = 0;       ///< Since 1970, rounded down.
  std::uint32_t nanoseconds = 0;  ///< Added to that.

  bool operator==(const TarTime&) const = default;
  bool operator<(const TarTime& other) const {
    return seconds != other.seconds ? seconds < other.seconds : nanoseconds < other.nanoseconds;
  }
};

/// A user or a group.
struct TarOwner {
  std::uint64_t number = 0;
  std::string name = {};  ///< It may be empty.
};

struct TarEntry {
  /// The values are tar's.
  enum class Type : char {
    kFile = '0',
    kHardLink = '1',
    kSymbolicLink = '2',
    kCharacterDevice = '3',
    kBlockDevice = '4',
    kFolder = '5',
    kPipe = '6',
    kContinuation = 'M',  ///< The rest of a file that starts in another volume.
    kLabel = 'V',         ///< The name of the volume.
  };

  std::string name;  ///< Bytes, in any encoding.
  Type type = Type::kFile;
  std::string link;        ///< Where a link leads.
  std::uint64_t size = 0;  ///< Of a file, with its holes.
  std::uint32_t mode = 0;  ///< Without the type.
  TarTime mtime;
  TarOwner user;
  TarOwner group;
  std::uint32_t device_major = 0;
  std::uint32_t device_minor = 0;
  std::map<std::string, std::string> attributes;  ///< The extended ones.
  std::string access_list;                        ///< As text. Empty if the mode says all.
  std::string default_access_list;
};

}  // namespace kbzip
#pragma GCC visibility pop

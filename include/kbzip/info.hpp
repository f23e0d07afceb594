// What a .kbz holds. Later releases may add members, and names of splits and coders.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace kbzip {

enum class Format { kKbz, kBz2, kLz };

struct ByteRange {
  std::uint64_t offset = 0;
  std::uint64_t length = 0;

  bool operator==(const ByteRange&) const = default;
};

struct BlockInfo {
  std::string codec;  ///< Such as "stored", "bzip2", "ac" or "lzma".
  std::uint64_t size = 0;
  ByteRange packed;  ///< In the archive.
};

struct MegablockInfo {
  std::uint64_t size = 0;  ///< Without the window's repeats.
  std::uint64_t packed_size = 0;
  std::vector<std::string> splits;  ///< Each once, outermost first.
  /// In the original. None for the last megablock of a tar, which has the headers and padding.
  std::vector<ByteRange> ranges;
  std::vector<BlockInfo> blocks;
  std::vector<std::string> contents;  ///< What the splits found, in plain words such as "table, 19 columns".
};

struct WindowInfo {
  ByteRange original;
  ByteRange packed;
  std::uint64_t repeated_size = 0;  ///< Bytes that are copies of earlier ones.
  std::uint64_t repeat_map_size = 0;
  std::vector<MegablockInfo> megablocks;
  /// Only for Options::on_window: the deflate streams that Options::thorough would open, or open further.
  std::uint64_t closed_streams = 0;
  std::uint64_t far_size = 0;  ///< Of the repeated bytes, those that are copies from other windows or from bases.
};

struct ParityInfo {
  unsigned percent = 0;    ///< As Options::parity had it. 0 if there is none.
  std::uint64_t size = 0;  ///< It counts in the packed size of the windows that it follows.
};

/// An archive that another one copies from.
struct BaseInfo {
  std::string name;
  std::uint64_t size = 0;  ///< Of its content, as is the hash.
  std::uint64_t hash = 0;
  std::string path = {};  ///< Where it was found. Empty if it was not.
};

struct ArchiveInfo {
  unsigned version = 0;
  std::uint64_t size = 0;
  std::uint64_t packed_size = 0;
  std::vector<WindowInfo> windows;
  Format format = Format::kKbz;  ///< Of its first part.
  ParityInfo parity = {};
  std::vector<BaseInfo> bases = {};  ///< Its own, and as far as those are found, theirs.
};

}  // namespace kbzip
#pragma GCC visibility pop

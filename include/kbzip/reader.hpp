// An archive as a file that can be read at any offset.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kbzip/io.hpp"
#include "kbzip/options.hpp"

#pragma GCC visibility push(default)

namespace kbzip {

/// Any number of threads may read at once. A read decodes only the blocks that it needs, or their whole megablock where
/// that is split. Reads in order decode ahead, on all threads. Of the options it uses threads, memory_limit,
/// cache_size, engine, progress and on_work.
///
/// A .bz2 without a saved index is decoded once, to make one. A file that has no places to start at, such as an .lz of
/// one large member or parts of several formats, is decoded once into a nameless temporary file.
class Reader {
 public:
  /// Uses the index at `index_path(path)`, if there is one.
  explicit Reader(const std::string& path, const Options& options = {});
  /// The caller keeps `in` alive, and it has a size. `index` is empty or from `make_index`.
  explicit Reader(Source& in, const Options& options = {}, std::span<const std::uint8_t> index = {});
  ~Reader();
  Reader(Reader&&) noexcept;
  Reader& operator=(Reader&&) noexcept;

  /// Of the original.
  [[nodiscard]] std::uint64_t size() const;

  /// Fills `buffer`, or stops at the end of the original. Returns how much it has filled.
  std::size_t read(std::uint64_t offset, std::span<std::uint8_t> buffer) const;
  [[nodiscard]] std::vector<std::uint8_t> read(std::uint64_t offset, std::size_t length) const;

  /// Whether there was an index that is damaged or belongs to other bytes, and so was not used.
  [[nodiscard]] bool ignored_index() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Lists the blocks of a .bz2, in one parallel pass.
std::vector<std::uint8_t> make_index(Source& in, const Options& options = {});

/// Where the index of the archive at `path` is kept.
std::string index_path(const std::string& path);

struct TarMember {
  std::string path;
  char type =
      '0';  ///< As tar has it: '0' a file, '1' a hard link, '2' a symbolic one, '5' a folder, 'S' a sparse file.
  std::string link;  ///< Where a link leads.
  ByteRange data;    ///< In the tar.
};

/// Calls `visit` for each member of the ustar, GNU or pax archive that `reader` holds. Only headers are read.
void for_each_member(const Reader& reader, const std::function<void(const TarMember&)>& visit);

}  // namespace kbzip
#pragma GCC visibility pop

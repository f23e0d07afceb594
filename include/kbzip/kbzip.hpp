// kbzip: a parallel, content-aware compressor.
//
// Any number of calls may run at once. Each starts its own threads and ends them before it returns.
// Promised: source compatibility, and that every later release reads what this one writes.
// Not promised: binary compatibility of these C++ types, or the same compressed bytes from another release.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "kbzip/error.hpp"
#include "kbzip/info.hpp"
#include "kbzip/io.hpp"
#include "kbzip/options.hpp"
#include "kbzip/reader.hpp"
#include "kbzip/stream.hpp"

#pragma GCC visibility push(default)
namespace kbzip {

std::string_view version();

/// The CPUs that affinity and cgroup limits allow.
unsigned available_threads();

std::vector<std::uint8_t> compress(std::span<const std::uint8_t> data, const Options& options = {});

/// Reads .kbz, .bz2 or .lz. A small archive can hold a huge result: stream input that you do not trust.
std::vector<std::uint8_t> decompress(std::span<const std::uint8_t> archive, const Options& options = {});

/// Streams in bounded memory, without seeking.
Result compress(Source& in, Sink& out, const Options& options = {});

/// Streams in bounded memory. It seeks only after damage, to repair that from parity, and only in a source with a size.
/// If it throws, `out` has had a beginning of the data.
Result decompress(Source& in, Sink& out, const Options& options = {});

/// Writes part of the original, cut short at its end. A .kbz, or an .lz in a source with a size, is decoded only
/// as far as the range needs. A .bz2 is decoded from its start.
Result decompress_range(Source& in, ByteRange range, Sink& out, const Options& options = {});

/// Writes the archive bit for bit as it once was, from its parity, once that has been decoded and found sound. If that
/// cannot be done, it writes nothing, and the error says how much is missing. A sound archive is copied.
Result repair(Source& in, Sink& out, const Options& options = {});

struct Recovery {
  bool damaged = false;
  /// Of a .kbz: ranges of the original, written as zeros. Of a .bz2: ranges of the archive, whose data is left out.
  std::vector<ByteRange> lost;
  bool lost_in_archive = false;  ///< `lost` is of the second kind.
  bool end_missing = false;      ///< More may have followed what was written.
  std::uint64_t bytes_out = 0;
  std::vector<std::string> base_failures = {};  ///< Why each base could not be opened whose bytes are among the lost.
};

/// Writes all that survives of a damaged .kbz or .bz2, with the help of any parity.
/// A source without a size is first copied to a temporary file.
Recovery recover(Source& in, Sink& out, const Options& options = {});

/// Describes a .kbz from its plans, without decoding its data.
ArchiveInfo inspect(Source& in);

/// Describes an archive of any format. The streams of a .bz2 and the members of an .lz appear as windows.
/// A .bz2 states no sizes, so it is decoded.
ArchiveInfo inspect_any(Source& in, const Options& options = {});

}  // namespace kbzip
#pragma GCC visibility pop

#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "kbzip/info.hpp"

#pragma GCC visibility push(default)
namespace kbzip {

enum class Codec { kBzip2, kAc, kLzma, kAuto, kCm };
enum class Clustering { kAuto, kMatrix, kAdaptive, kNone };
enum class Divergence { kKl, kJeffreys };
enum class Engine { kPresort, kDivsufsort, kLibbz2 };

/// A set of splits: combine the constants with `|`.
using SplitSet = std::uint32_t;
inline constexpr SplitSet kSplitNumeric = 1U << 0U;
inline constexpr SplitSet kSplitLines = 1U << 1U;
inline constexpr SplitSet kSplitColumns = 1U << 2U;
inline constexpr SplitSet kSplitPlanes = 1U << 3U;
inline constexpr SplitSet kSplitSwap = 1U << 4U;
inline constexpr SplitSet kSplitRepeats = 1U << 5U;
inline constexpr SplitSet kSplitTar = 1U << 6U;
inline constexpr SplitSet kSplitDeflate = 1U << 7U;
inline constexpr SplitSet kSplitRecords = 1U << 8U;
inline constexpr SplitSet kSplitMarkup = 1U << 9U;
inline constexpr SplitSet kSplitSequences = 1U << 10U;
inline constexpr SplitSet kSplitSamples = 1U << 11U;
inline constexpr SplitSet kSplitFloats = 1U << 12U;
inline constexpr SplitSet kSplitCode = 1U << 13U;
inline constexpr SplitSet kSplitJpeg = 1U << 14U;
inline constexpr SplitSet kSplitSqlite = 1U << 15U;
inline constexpr SplitSet kSplitGettext = 1U << 16U;
inline constexpr SplitSet kSplitIndexes = 1U << 17U;
inline constexpr SplitSet kAllSplits = ~SplitSet{0};

/// The window of --long, which finds copies that lie far apart.
inline constexpr std::size_t kLongWindow = std::size_t{1} << 30U;

inline constexpr unsigned kMaxThreads = 1024;

struct Progress {
  std::uint64_t bytes_in = 0;
  std::uint64_t bytes_out = 0;
};

/// Later releases add members at the end, so set them by name.
struct Options {
  // These shape compressed output. Decompression ignores all but `engine`.
  Format format = Format::kKbz;
  Codec codec = Codec::kBzip2;  ///< The coder inside a .kbz.
  int level = -1;               ///< 1 to 9, or 0 to 9 for LZMA. -1 means 9 for bzip2 and 6 for LZMA.
  Engine engine = Engine::kPresort;
  std::size_t window_size = std::size_t{64} << 20U;  ///< 1 KiB to 1 GiB.
  Clustering clustering = Clustering::kAuto;
  std::size_t chunk_size = std::size_t{16} << 10U;  ///< 64 bytes to 1 GiB.
  unsigned clusters = 0;                            ///< Up to 64. 0 lets the clustering choose.
  Divergence divergence = Divergence::kKl;
  SplitSet splits = kAllSplits;  ///< What the planner may choose from.
  bool force_splits = false;     ///< Apply every one of `splits`, whether it pays or not.
  /// Lets a .bz2 block take in more input where runs leave it room, at the price of a serial pass.
  bool fill_blocks = false;

  // These never change the output.
  unsigned threads = 0;            ///< 0 means the CPUs that affinity and cgroup allow. Capped at kMaxThreads.
  std::uint64_t memory_limit = 0;  ///< Bytes. 0 means no cap.
  bool verify = false;             ///< Decode and compare while compressing.
  /// Called on the calling thread as output is written. Return false to cancel.
  std::function<bool(const Progress&)> progress;
  /// Called on the calling thread for each window of a .kbz that is written, with what the planner chose.
  std::function<void(const WindowInfo&)> on_window;

  /// Decompression copies input of unknown format to the output instead of throwing.
  bool copy_unknown = false;

  /// The smallest file, whatever it takes: the widest planning, and the best of all codecs for each block.
  /// It overrides `codec`. The command line's -e also sets a window of kLongWindow.
  bool extreme = false;
  /// A .bz2 gets a stream for each block, as from pbzip2.
  bool multi_stream = false;
  /// If not 0, input that has waited this long is compressed and written as soon as no more is ready.
  std::chrono::milliseconds flush_timeout{0};
  /// As `progress`, but also called as blocks are finished, and counting those that are not yet written. So it moves
  /// within a window, and its ratio is true at any moment.
  std::function<bool(const Progress&)> on_work = nullptr;
  /// The most that a Reader keeps of what it has decoded.
  std::uint64_t cache_size = std::uint64_t{256} << 20U;
  /// Splits that are never used, whatever `splits` says, by their names in MegablockInfo::splits.
  std::vector<std::string> excluded_splits = {};
  /// A Reader also opens an archive that is cut short or damaged, and gives what comes before that place. Its size is
  /// then that much, and a read that goes further throws.
  bool reads_intact_start = false;
  /// Lifts the default's budget for work: every deflate stream is opened, and small files get full trials.
  bool thorough = false;
  /// From 1 to 100, adds so many percent of Reed-Solomon parity to a .kbz, from which `repair` can mend it.
  unsigned parity = 0;
  /// Cuts windows, .bz2 blocks and .lz members by their content, so that an edit changes only the output near it.
  bool rsyncable = false;
  /// Stores copies once, however far apart they lie. Unless the input fits one window, that needs release 1.3 to read,
  /// and a temporary file as large as the output to write.
  bool dedup = false;
  /// For writing, the paths of the .kbz files that the new one may copy from, and then needs. That implies `dedup`.
  /// For reading, files and folders in which to look for the bases that an archive needs.
  std::vector<std::string> bases = {};
  /// Where else to look for bases: the folder of the archive. Whatever opens an archive by its path sets that itself.
  std::string base_folder = {};
};

/// Sets an option from the command line's words for it, as in ("codec", "ac") or ("window", "16M"). The names are
/// format, codec, level, engine, window, cluster, chunk, clusters, divergence, split, threads, memory, cache, parity,
/// flush-timeout, base-folder and base, which adds one, and with "yes" or "no": verify, thorough, extreme, rsyncable,
/// dedup and multi-stream.
void set_option(Options& options, std::string_view name, std::string_view value);

/// Reads a number with an optional K, M, G or T, each a power of 1,024.
std::uint64_t parse_size(std::string_view text);

}  // namespace kbzip
#pragma GCC visibility pop

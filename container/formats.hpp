// The drivers: each joins a format's pieces to the runner.
#pragma once

#include <functional>

#include "base/input.hpp"
#include "container/seeker.hpp"
#include "kbzip/options.hpp"
#include "model/codec/bzip2/block_encoder.hpp"
#include "pipeline/session.hpp"

namespace kbzip {

/// A piece of a file, coded apart from all others.
struct CodedPiece {
  Bytes bytes = {};
  bzip2::Blocks blocks = {};  ///< In place of bytes for a .bz2, whose bytes depend on the bits before them.
  u64 hash = 0;               ///< Of a .kbz's window.
};

/// Codes an input of known size in pieces that several processes can share. The output is the same as from `compress`.
struct PieceCoder {
  size_t size;  ///< Of a full piece.
  size_t step;  ///< About the most of it that one thread works on at once.
  Demand demand;
  std::function<CodedPiece(View data, u64 offset, View carried, Executor& executor)> encode;
  /// Null, or how much of a full piece's end goes to the next. `tail_of(n)` gives its last n bytes.
  std::function<size_t(const std::function<View(size_t)>& tail_of)> left_over = nullptr;
  /// Null, or what a full piece carries over to the next, given what was carried into it.
  std::function<Bytes(View data, View carried)> follow = nullptr;
};

/// All that differs between formats, for code that serves any of them.
struct Driver {
  Format format;
  std::string_view name;
  /// The first is written. Those from the second list stand for ".tar" and that.
  std::array<std::string_view, 2> suffixes;
  std::array<std::string_view, 2> tar_suffixes;
  void (*compress)(Session& session);
  /// These two stop at the end of the input, or where an archive of another format begins.
  void (*decompress)(Session& session);
  void (*describe)(Session& session, ArchiveInfo& info);
  /// Its result is null if the file has no places to start at.
  std::unique_ptr<Seeker> (*open_seeker)(SharedSource& source, const Options& options, SeekerAids& aids);
  /// Whether indexes or trailers give such places, without decoding.
  bool (*lists_its_parts)(Input& in);
  /// Whether no piece depends on those before it under these options, and if so how each is coded.
  bool (*has_independent_pieces)(const Options& options);
  PieceCoder (*piece_coder)(Session& session);
};

/// In the order of Format.
std::span<const Driver> all_drivers();
inline const Driver& driver_of(Format format) { return all_drivers()[static_cast<size_t>(format)]; }

inline constexpr size_t kSignatureSize = 4;

/// The format of the archive that `bytes` start with, if any.
std::optional<Format> format_of(View bytes);
/// The same for what comes next. Reports damage if the input ends within what could be a signature.
std::optional<Format> detect_format(Input& in);

struct Suffix {
  Format format;
  std::string_view packed;
  std::string_view plain;  ///< What takes its place.
};

std::optional<Suffix> suffix_of(std::string_view path);

void describe_kbz(Session& session, ArchiveInfo& info);
void describe_bz2(Session& session, ArchiveInfo& info);
void describe_lz(Session& session, ArchiveInfo& info);

void compress_kbz(Session& session);
void compress_bz2(Session& session);
void compress_lz(Session& session);

PieceCoder kbz_piece_coder(Session& session);
PieceCoder bz2_piece_coder(Session& session);
PieceCoder lz_piece_coder(Session& session);

inline constexpr ByteRange kEverything{0, UINT64_MAX};

/// Where a block of a .bz2 lies, in bits from the start of the input, and what it holds.
struct Bz2Block {
  u64 begin;
  u64 end;
  u64 size;
  u32 crc;
};

/// Decodes archives of any formats, one after another.
void decompress_all(Session& session);

[[noreturn]] void fail_unknown_format();

/// Returns how much of the original it has passed, decoded or not.
u64 decompress_kbz(Session& session, ByteRange range);
void decompress_bz2(Session& session, const std::function<void(const Bz2Block&)>& on_block = nullptr);
void decompress_lz(Session& session);

/// Nothing if the input has no frame of a .kbz. Needs a source with a size.
std::optional<Recovery> recover_kbz(Session& session);
Recovery recover_bz2(Session& session);

/// Adds a range to a sorted list, joined to the last if they touch.
inline void add_range(std::vector<ByteRange>& ranges, ByteRange range) {
  if (range.length == 0) return;
  if (!ranges.empty() && ranges.back().offset + ranges.back().length >= range.offset) {
    ranges.back().length = range.offset + range.length - ranges.back().offset;
  } else {
    ranges.push_back(range);
  }
}

}  // namespace kbzip

// The drivers: each joins a format's pieces to the runner.
#pragma once

#include <functional>

#include "model/codec/bzip2/block_encoder.hpp"
#include "pipeline/session.hpp"

namespace kbzip {

void compress_kbz(Session& session);
void compress_bz2(Session& session);
void compress_lz(Session& session);

/// A worker's part of those, verified if asked, and what a thread needs for it.
/// `data` may lie in `storage`, which is freed as early as it can be.
bzip2::Blocks encode_bz2_piece(View data, const Options& options, Bytes storage = {});
u64 bz2_memory_per_thread(const Options& options);
Bytes encode_lz_piece(View data, const Options& options);
u64 lz_memory_per_thread(size_t size, const Options& options);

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

/// In the format that the options name.
void compress_any(Session& session);

[[noreturn]] void fail_unknown_format();

/// Each stops at the end of the input, or where an archive of another format begins.
/// The first returns how much of the original it has passed, decoded or not.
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

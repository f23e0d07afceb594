#pragma once

#include "base/high_bits.hpp"
#include "kbzip/options.hpp"
#include "model/codec/bzip2/format.hpp"
#include "model/codec/bzip2/table_choice.hpp"
#include "sort/bwt.hpp"

namespace kbzip::bzip2 {

/// Whole blocks, bit by bit, without a stream's header or end.
struct Blocks {
  BitString bits;
  u32 crc = 0;  ///< Combined as a stream of only these blocks would have it.
  u32 count = 0;

  void append(const Blocks& more) {
    bits.append(more.bits.bytes, more.bits.bits);
    crc = more.crc_after(crc);
    count += more.count;
  }

  /// The checksum of a stream that had `stream_crc` before these blocks.
  [[nodiscard]] u32 crc_after(u32 stream_crc) const {
    return std::rotl(stream_crc, static_cast<int>(count % 32)) ^ crc;
  }
};

/// Codes `data` as one block, or as several where it does not fit. Each thread keeps a workspace for this.
/// If `data` lies in `storage`, its memory is given back as soon as it has been read.
Blocks encode_blocks(View data, int level, Sorter sorter, TableSearch effort = TableSearch::kQuick, Bytes storage = {});
/// The same by any engine. It is in engines.cpp, so that a program without it need not link libbz2.
Blocks encode_blocks(View data, int level, Engine engine, TableSearch effort = TableSearch::kQuick, Bytes storage = {});

/// What a thread's workspace grows to.
inline constexpr size_t kEncoderMemory = 20 * kMiB;

}  // namespace kbzip::bzip2

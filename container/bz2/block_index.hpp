// Where the blocks of a .bz2 lie, and what they hold; see docs/format/index.md.
#pragma once

#include <optional>
#include <vector>

#include "container/formats.hpp"
#include "container/seeker.hpp"

namespace kbzip {

struct BlockIndex {
  u64 archive_size = 0;
  std::vector<Bz2Block> blocks;
};

/// Decodes a .bz2. Nothing if an archive of another format follows it.
std::optional<BlockIndex> index_blocks(Source& source, const Options& options);

Bytes write_block_index(const BlockIndex& index);

/// Nothing if it is damaged, or if the archive has another size, or any block of it another place or checksum.
std::optional<BlockIndex> read_block_index(View bytes, SharedSource& archive);

}  // namespace kbzip

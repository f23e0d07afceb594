// What the report shows of how a file is planned.
#pragma once

#include <string>
#include <vector>

#include "cluster/dendrogram.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

struct AnalysedMegablock {
  MegablockInfo info;
  std::array<u64, 256> counts{};
};

struct Saving {
  std::string step;
  i64 bytes;  ///< How much larger the archive is without it.
};

struct Analysis {
  u64 size = 0;
  u64 packed_size = 0;
  std::vector<AnalysedMegablock> megablocks;
  std::vector<Saving> savings;

  // Of evenly spread chunks.
  std::vector<size_t> megablock_of_chunk;
  Table distances;
  std::vector<Merge> merges;
};

/// Compresses `source`, which must have a size or be empty, once as `options` say and once without each step.
Analysis analyse(Source& source, Options options);

}  // namespace kbzip::cli

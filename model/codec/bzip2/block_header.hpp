// What comes between a block's marker and its symbols. The checks are those of libbz2, no more and no fewer.
#pragma once

#include <vector>

#include "base/high_bits.hpp"
#include "model/codec/bzip2/huffman.hpp"
#include "model/codec/bzip2/symbols.hpp"

namespace kbzip::bzip2 {

struct BlockHeader {
  u32 crc = 0;
  bool randomised = false;
  u32 origin = 0;
  UsedBytes used;
  std::vector<u8> selectors;
  std::vector<CodeLengths> tables;
};

BlockHeader read_block_header(HighBitReader& in);

}  // namespace kbzip::bzip2

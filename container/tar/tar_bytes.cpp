#include "container/tar/tar_bytes.hpp"

namespace kbzip::tar {

Bytes TarBytes::bytes_at(u64 offset, size_t length) {
  Bytes bytes;
  while (bytes.size() < length) {
    const View more = some_at(offset + bytes.size(), length - bytes.size());
    if (more.empty()) break;
    bytes.append(more);
  }
  return bytes;
}

View TarBytes::block_at(u64 offset) {
  if (block_offset_ != offset) block_ = bytes_at(offset, kBlock);
  block_offset_ = offset;
  return block_;
}

u64 end_of_zeros(TarBytes& bytes, u64 offset) {
  for (;;) {
    const View block = bytes.block_at(offset);
    if (block.empty() || !is_zeros(block)) return offset;
    offset += block.size();
  }
}

}  // namespace kbzip::tar

// The block coders of a .kbz behind one interface. To add one, extend coder.cpp and docs/format.md.
#pragma once

#include "base/bytes.hpp"
#include "kbzip/options.hpp"

namespace kbzip {

/// As stored in a plan. Never reuse a number.
enum class CoderId : u8 { kStored, kBzip2, kAc, kLzma };

struct Coder {
  std::string_view name;
  /// A decoder's working memory for each byte of a block, beyond what its thread keeps.
  size_t decoder_memory_factor;
  Bytes (*encode)(View block, const Options& options);
  /// Fills `block` exactly, or reports damage.
  void (*decode)(View packed, MutableView block, Engine engine);
};

/// Null if this release does not know it.
const Coder* find_coder(CoderId id);

inline constexpr size_t kMaxCodedBlock = (size_t{1} << 24U) - 1;

/// The most that any block takes to decode, its result included.
u64 largest_decoder_memory();

struct CodedBlock {
  CoderId coder = CoderId::kStored;
  Bytes packed;
};

/// Never larger than `block`: what does not shrink is stored.
CodedBlock encode_block(View block, const Options& options);

int bzip2_level(const Options& options);
int lzma_level(const Options& options);

/// How much the codec sorts or searches at once.
size_t block_capacity(const Options& options);

/// A thread's peak while it codes a block of up to `size` bytes.
size_t encoder_memory(const Options& options, size_t size);

/// The size of a sample under the codec's quickest likeness. The engine does not change it.
size_t trial_size(View sample, const Options& options);

}  // namespace kbzip

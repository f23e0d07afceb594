// The block coders of a .kbz behind one interface. To add one, write its folder, list it in codec/registry.cpp and
// give it a page in docs/format/.
#pragma once

#include <span>
#include <string_view>
#include <vector>
#include "base/stream_type.hpp"
#include "kbzip/options.hpp"

namespace kbzip {

/// As stored in a plan. Never reuse a number.
enum class CoderId : u8 { kStored, kBzip2, kAc, kLzma, kIntegers, kCm };

struct Coder {
  CoderId id;
  std::string_view name;
  KindSet suits;
  /// The peaks for a block of this size, beyond the block itself and what a thread keeps.
  size_t (*encoder_memory)(size_t block_size);
  size_t (*decoder_memory)(size_t block_size);
  /// A sample hides what a coder learns from a whole block. Its size on a sample, times this, ranks it among others.
  double sample_bias;
  Bytes (*encode)(View block, const StreamType& type, const Options& options);
  /// Fills `block` exactly, or reports damage.
  void (*decode)(View packed, MutableView block, Engine engine);
  /// Null, or the same as `encode` with less of a search.
  decltype(encode) encode_hastily = nullptr;
};

std::span<const Coder> all_coders();

/// Null if this release does not know it.
const Coder* find_coder(CoderId id);

/// What a word of --codec stands for.
struct Mode {
  Codec codec;
  std::string_view word;
  std::vector<CoderId> coders;  ///< Each block gets the best of those that suit it.
  /// Also tried on small and nearly random blocks, where a model has no time to learn or nothing to find.
  std::vector<CoderId> fallbacks;
  CoderId likeness;  ///< A quick coder that ranks splits as these would.
  bool has_large_blocks;
  bool is_extreme;
  bool shrinks_blocks = false;  ///< At levels 1 to 3, so that they sort within the cache.
};

/// Those that --codec names, in the order of Codec.
std::span<const Mode> all_modes();

/// Throws if the options name no codec that this release knows.
const Mode& mode_of(const Options& options);

inline constexpr size_t kMaxCodedBlock = (size_t{1} << 24U) - 1;

/// The most that any block takes to decode, its result included.
u64 largest_decoder_memory();

struct CodedBlock {
  CoderId coder = CoderId::kStored;
  Bytes packed;
};

enum class Care { kFull, kHasty };

/// Never larger than `block`: what does not shrink is stored.
CodedBlock encode_block(View block, const StreamType& type, const Options& options, Care care = Care::kFull);

int bzip2_level(const Options& options);
int lzma_level(const Options& options);

/// How much the codec sorts or searches at once.
size_t block_capacity(const Options& options);

/// A thread's peak while it codes a block of up to `size` bytes.
size_t encoder_memory(const Options& options, size_t size);

/// Whether one of the mode's coders is made for this kind alone.
bool has_specialist_for(Kind kind, const Options& options);

/// The size of a sample under the mode's quickest likeness. The engine does not change it.
size_t trial_size(View sample, const StreamType& type, const Options& options);

/// The size of a sample as bzip2 blocks.
size_t quick_size(View sample);

}  // namespace kbzip

#include "codec/coder.hpp"

#include <array>

#include "base/fail.hpp"
#include "codec/ac/ac_codec.hpp"
#include "codec/bzip2/stream.hpp"
#include "codec/incompressible.hpp"
#include "codec/lzma/lzma_codec.hpp"

namespace kbzip {
namespace {

static_assert(kMaxCodedBlock <= ac::kMaxBlockSize);

constexpr std::array<Coder, 4> kCoders{{
    {"stored", 0, [](View block, const Options&) { return Bytes(block); },
     [](View packed, MutableView block, Engine) {
       require(packed.size() == block.size(), "a stored block is not of its stated size");
       std::copy(packed.begin(), packed.end(), block.begin());
     }},
    {"bzip2", 0,
     [](View block, const Options& options) {
       return bzip2::encode_stream(block, bzip2_level(options), options.engine);
     },
     bzip2::decode_stream},
    {"ac", ac::kDecoderMemoryFactor,
     [](View block, const Options& options) {
       return ac::encode(block, options.engine == Engine::kPresort ? Sorter::kPresort : Sorter::kDivsufsort);
     },
     [](View packed, MutableView block, Engine) { ac::decode(packed, block); }},
    {"lzma", 1, [](View block, const Options& options) { return lzma::encode(block, lzma_level(options)); },
     [](View packed, MutableView block, Engine) { lzma::decode(packed, block); }},
}};

/// The coders that might be the smallest for `block`.
std::vector<CoderId> contenders(View block, const Options& options) {
  if (options.codec == Codec::kBzip2) return {CoderId::kBzip2};
  if (options.codec != Codec::kAuto) return {options.codec == Codec::kAc ? CoderId::kAc : CoderId::kLzma};
  constexpr size_t kSlice = 128 * kKiB;
  constexpr size_t kSlices = 6;
  if (block.size() <= kSlices * kSlice) return {CoderId::kBzip2, CoderId::kAc, CoderId::kLzma};
  Bytes sample;
  for (size_t i = 0; i < kSlices; ++i)
    sample.append(block.subspan((block.size() - kSlice) * i / (kSlices - 1), kSlice));
  const size_t by_ac = ac::encode(sample, Sorter::kPresort).size();
  const size_t by_lzma = lzma::encode(sample, lzma_level(options)).size();
  // A sample hides distant matches, which LZMA uses better, so a close call is settled on the whole block.
  if (by_lzma * 100 > by_ac * 112) return {CoderId::kAc};
  if (by_ac * 100 > by_lzma * 106) return {CoderId::kLzma};
  return {CoderId::kAc, CoderId::kLzma};
}

}  // namespace

const Coder* find_coder(CoderId id) {
  return static_cast<size_t>(id) < kCoders.size() ? &kCoders[static_cast<size_t>(id)] : nullptr;
}

u64 largest_decoder_memory() { return (1 + ac::kDecoderMemoryFactor) * kMaxCodedBlock; }

CodedBlock encode_block(View block, const Options& options) {
  CodedBlock best;
  if (!looks_incompressible(block)) {
    for (const CoderId id : contenders(block, options)) {
      Bytes packed = find_coder(id)->encode(block, options);
      if (packed.size() < (best.coder == CoderId::kStored ? block.size() : best.packed.size()))
        best = {id, std::move(packed)};
    }
  }
  if (best.coder == CoderId::kStored) best.packed = find_coder(best.coder)->encode(block, options);
  return best;
}

int bzip2_level(const Options& options) { return options.level < 0 ? bzip2::kMaxLevel : std::max(options.level, 1); }

int lzma_level(const Options& options) { return options.level < 0 ? lzma::kDefaultLevel : options.level; }

size_t block_capacity(const Options& options) {
  return options.codec == Codec::kBzip2 ? bzip2_level(options) * bzip2::kBytesPerLevel : kMaxCodedBlock;
}

size_t encoder_memory(const Options& options, size_t size) {
  static_assert(ac::kEncoderMemoryFactor >= lzma::kEncoderMemoryFactor);
  return bzip2::kEncoderMemory +
         (options.codec == Codec::kBzip2 ? 0 : ac::kEncoderMemoryFactor * std::min(size, kMaxCodedBlock));
}

size_t trial_size(View sample, const Options& options) {
  if (sample.empty()) return 0;
  size_t size = 0;
  // Huffman codes rank the splits as ac would, and sooner. What sets ac's plans apart is the size of its blocks.
  if (options.codec == Codec::kBzip2 || options.codec == Codec::kAc) {
    size = bzip2::encode_blocks(sample, bzip2::kMaxLevel, Engine::kPresort).bits.bytes.size();
  } else {
    size = options.codec == Codec::kLzma ? lzma::encode(sample, 4).size() : ac::encode(sample, Sorter::kPresort).size();
  }
  return std::min(size, sample.size());
}

}  // namespace kbzip

#include <algorithm>
#include <array>
#include <span>
#include "base/fail.hpp"
#include "base/immortal.hpp"
#include "model/codec/ac/ac_codec.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "model/codec/cm/cm_codec.hpp"
#include "model/codec/coder.hpp"
#include "model/codec/integers/integer_codec.hpp"
#include "model/codec/lzma/lzma_codec.hpp"
#include "model/codec/lzma/raw_stream.hpp"

namespace kbzip {
namespace {

static_assert(kMaxCodedBlock <= ac::kMaxBlockSize);

template <size_t kFactor>
size_t times(size_t block_size) {
  return kFactor * block_size;
}

template <bzip2::TableSearch kSearch>
Bytes encode_bzip2(View block, const StreamType& /*type*/, const Options& options) {
  return bzip2::encode_stream(block, bzip2_level(options), options.engine, kSearch);
}

void decode_stored(View packed, MutableView block, Engine /*engine*/) {
  require(packed.size() == block.size(), "a stored block is not of its stated size");
  std::copy(packed.begin(), packed.end(), block.begin());
}

/// In the order of CoderId.
constexpr std::array kCoders{
    Coder{CoderId::kStored, "stored", KindSet::all(), times<0>, times<0>, 1,
          [](View block, const StreamType&, const Options&) { return Bytes(block); }, decode_stored},
    Coder{CoderId::kBzip2, "bzip2", KindSet::all(), times<0>, times<0>, 1, encode_bzip2<bzip2::TableSearch::kThorough>,
          bzip2::decode_stream, encode_bzip2<bzip2::TableSearch::kFast>},
    Coder{CoderId::kAc, "ac", KindSet::all(), times<ac::kEncoderMemoryFactor>, times<ac::kDecoderMemoryFactor>, 1,
          [](View block, const StreamType&, const Options& options) {
            return ac::encode(block, options.engine == Engine::kPresort ? Sorter::kPresort : Sorter::kDivsufsort);
          },
          [](View packed, MutableView block, Engine) { ac::decode(packed, block); }},
    Coder{
        CoderId::kLzma, "lzma", KindSet::all(), times<lzma::kEncoderMemoryFactor>, times<1>, 0.97,
        [](View block, const StreamType&, const Options& options) { return lzma::encode(block, lzma_level(options)); },
        [](View packed, MutableView block, Engine) { lzma::decode(packed, block); }},
    Coder{CoderId::kIntegers,
          "integers",
          {Kind::kResiduals},
          times<2>,
          times<0>,
          1,
          [](View block, const StreamType& type, const Options&) { return integers::encode(block, type.shape); },
          [](View packed, MutableView block, Engine) { integers::decode(packed, block); }},
    Coder{CoderId::kCm, "cm", KindSet::all(), cm::memory_for, cm::memory_for, 0.98,
          [](View block, const StreamType& type, const Options&) { return cm::encode(block, type); },
          [](View packed, MutableView block, Engine) { cm::decode(packed, block); }},
};

}  // namespace

std::span<const Coder> all_coders() { return kCoders; }

const Coder* find_coder(CoderId id) {
  return static_cast<size_t>(id) < kCoders.size() ? &kCoders[static_cast<size_t>(id)] : nullptr;
}

std::span<const Mode> all_modes() {
  using enum CoderId;
  // Huffman codes rank the splits as the stronger coders would, and sooner.
  static const auto& modes = *immortal(std::array{
      Mode{Codec::kBzip2, "bzip2", {kBzip2}, {}, kBzip2, false, false},
      Mode{Codec::kAc, "ac", {kAc, kIntegers}, {kBzip2}, kBzip2, true, false, true},
      Mode{Codec::kLzma, "lzma", {kLzma, kIntegers}, {}, kLzma, true, false},
      Mode{Codec::kAuto, "auto", {kAc, kLzma, kIntegers}, {kBzip2}, kBzip2, true, false},
      Mode{Codec::kCm, "cm", {kCm, kIntegers}, {}, kBzip2, true, true},
  });
  return modes;
}

const Mode& mode_of(const Options& options) {
  using enum CoderId;
  static const Mode& extreme =
      *immortal(Mode{Codec::kCm, "", {kCm, kAc, kIntegers}, {kBzip2, kLzma}, kBzip2, true, true});
  if (options.extreme) return extreme;
  const auto index = static_cast<size_t>(options.codec);
  if (index >= all_modes().size())
    throw Error(ErrorKind::kInvalidOption, "the codec is not one that this release knows");
  return all_modes()[index];
}

}  // namespace kbzip

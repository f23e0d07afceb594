// Chooses a coder for each block.
#include "model/codec/coder.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/histogram.hpp"
#include "model/codec/bzip2/block_encoder.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "model/codec/incompressible.hpp"
#include "model/codec/lzma/lzip.hpp"
#include "model/codec/lzma/raw_stream.hpp"

namespace kbzip {
namespace {

// Up to this size, every coder that suits a block codes all of it.
constexpr size_t kSmallBlock = 96 * kKiB;
// A larger block is judged by a sample: this part of it, within limits.
constexpr size_t kSampleShare = 24;
constexpr size_t kSmallestSample = 48 * kKiB;
constexpr size_t kLargestSample = 512 * kKiB;
constexpr size_t kSlices = 3;
// Coders within this share of the best on the sample are settled on the whole block.
constexpr double kCloseCall = 1.02;
// A sample that keeps this share of its size has few long repeats, and so ranks the coders nearly as its block would.
constexpr double kTellingShare = 0.1;
// There, a rival is tried if it leads the first coder by this much, and alone if it leads by the second.
constexpr double kLeadToBeTried = 1.02;
constexpr double kLeadToBeAlone = 1.1;
// A specialist within this share of the best is taken without asking the others.
constexpr double kSpecialistSuffices = 1.015;
// A block that keeps this share of its size is nearly random.
constexpr double kNearlyRandom = 0.9;

Bytes sample_of(View block) {
  const size_t length = std::clamp(block.size() / kSampleShare, kSmallestSample, kLargestSample) / kSlices / 4 * 4;
  Bytes sample;
  for (size_t i = 0; i < kSlices; ++i)
    sample.append(block.subspan((block.size() - length) * (2 * i + 1) / (2 * kSlices) / 4 * 4, length));
  return sample;
}

/// The coders that might be the smallest for `block`.
std::vector<const Coder*> contenders(View block, const StreamType& type, const Options& options) {
  std::vector<const Coder*> suited;
  for (const CoderId id : mode_of(options).coders) {
    if (find_coder(id)->suits.has(type.kind)) suited.push_back(find_coder(id));
  }
  if (suited.size() == 1 || block.size() <= kSmallBlock) return suited;

  const Bytes sample = sample_of(block);
  std::vector<double> estimates;
  estimates.reserve(suited.size());
  for (const Coder* coder : suited)
    estimates.push_back(coder->sample_bias * static_cast<double>(coder->encode(sample, type, options).size()));
  const double least = *std::ranges::min_element(estimates);
  double specialist_estimate = HUGE_VAL;
  for (size_t i = 0; i < suited.size(); ++i) {
    if (!suited[i]->suits.has(Kind::kProse)) specialist_estimate = estimates[i];
  }
  const bool is_telling = !mode_of(options).is_extreme && least > kTellingShare * static_cast<double>(sample.size());
  const auto may_win = [&](size_t i) {
    // The mode's first coder gains most from a whole block, which no sample shows.
    if (i == 0) return !is_telling || estimates[0] < kLeadToBeAlone * least;
    const bool is_general = suited[i]->suits.has(Kind::kProse);
    if (is_telling && is_general && kLeadToBeTried * estimates[i] > estimates[0]) return false;
    return estimates[i] <= kCloseCall * least;
  };
  std::vector<const Coder*> close;
  for (size_t i = 0; i < suited.size(); ++i) {
    // A specialist needs no history, so its sample tells the truth, and it is quick.
    const bool is_outdone = specialist_estimate <= kSpecialistSuffices * least && suited[i]->suits.has(Kind::kProse);
    if (may_win(i) && !is_outdone) close.push_back(suited[i]);
  }
  return close;
}

/// Bits that are already packed are left alone unless their bytes are clearly uneven.
bool is_beyond_coding(View block, const StreamType& type) {
  constexpr double kEvenBits = 7.85;
  return type.has(kIsPacked) && entropy_bits(count_bytes(block)) > kEvenBits * static_cast<double>(block.size());
}

const Coder* specialist_for(Kind kind, const Options& options) {
  for (const CoderId id : mode_of(options).coders) {
    if (find_coder(id)->suits.has(kind) && !find_coder(id)->suits.has(Kind::kProse)) return find_coder(id);
  }
  return nullptr;
}

}  // namespace

u64 largest_decoder_memory() {
  size_t largest = 0;
  for (const Coder& coder : all_coders()) largest = std::max(largest, coder.decoder_memory(kMaxCodedBlock));
  return kMaxCodedBlock + largest;
}

CodedBlock encode_block(View block, const StreamType& type, const Options& options, Care care) {
  CodedBlock best;
  size_t least = block.size();
  const auto try_coder = [&](const Coder& coder) {
    const auto encode = care == Care::kHasty && coder.encode_hastily != nullptr ? coder.encode_hastily : coder.encode;
    Bytes packed = encode(block, type, options);
    if (packed.size() >= least) return;
    least = packed.size();
    best = {coder.id, std::move(packed)};
  };
  if (!is_beyond_coding(block, type) && !looks_incompressible(block)) {
    for (const Coder* coder : contenders(block, type, options)) try_coder(*coder);
    if (block.size() <= kSmallBlock || static_cast<double>(least) > kNearlyRandom * static_cast<double>(block.size())) {
      for (const CoderId id : mode_of(options).fallbacks) try_coder(*find_coder(id));
    }
  }
  if (best.coder == CoderId::kStored) best.packed = Bytes(block);
  return best;
}

int bzip2_level(const Options& options) { return options.level < 0 ? bzip2::kMaxLevel : std::max(options.level, 1); }

int lzma_level(const Options& options) { return options.level < 0 ? lzma::kDefaultLevel : options.level; }

size_t block_capacity(const Options& options) {
  constexpr std::array<size_t, 4> kSmallBlocks{kMiB, kMiB, 2 * kMiB, 4 * kMiB};
  if (mode_of(options).shrinks_blocks && static_cast<size_t>(options.level) < kSmallBlocks.size())
    return kSmallBlocks[options.level];
  return mode_of(options).has_large_blocks ? kMaxCodedBlock : bzip2_level(options) * bzip2::kBytesPerLevel;
}

size_t encoder_memory(const Options& options, size_t size) {
  size_t largest = 0;
  for (const CoderId id : mode_of(options).coders)
    largest = std::max(largest, find_coder(id)->encoder_memory(std::min(size, kMaxCodedBlock)));
  return bzip2::kEncoderMemory + largest;
}

bool has_specialist_for(Kind kind, const Options& options) { return specialist_for(kind, options) != nullptr; }

size_t quick_size(View sample) {
  if (sample.empty()) return 0;
  // Better tables would shrink all rivals alike.
  const bzip2::Blocks coded =
      bzip2::encode_blocks(sample, bzip2::kMaxLevel, Engine::kPresort, bzip2::TableSearch::kFast);
  return std::min(sample.size(), coded.bits.bytes.size());
}

size_t trial_size(View sample, const StreamType& type, const Options& options) {
  if (sample.empty() || is_beyond_coding(sample, type)) return sample.size();
  const Coder* specialist = specialist_for(type.kind, options);
  const Coder* coder = specialist != nullptr ? specialist : find_coder(mode_of(options).likeness);
  if (coder->id == CoderId::kBzip2) return quick_size(sample);
  // LZMA's middle level ranks as its higher ones do.
  Options quick;
  quick.level = 4;
  return std::min(sample.size(), coder->encode(sample, type, quick).size());
}

}  // namespace kbzip

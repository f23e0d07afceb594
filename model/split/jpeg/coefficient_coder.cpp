// A coefficient is about as large as its neighbours: the same one in the blocks above and to the left, those of nearly
// the same frequency in its own block, and the same one in the component before.
//
// A block is coded from its last coefficient that is not 0 down to the first. The lowest frequencies then come when all
// else is known, and that predicts their values, not only their sizes: a picture has no step at the edge of a block.
// One function serves both directions, in integers alone. docs/format/jpeg-coefficients.md specifies every context.
#include "model/split/jpeg/coefficient_coder.hpp"

#include <cassert>
#include "base/low_bits.hpp"
#include "model/split/jpeg/frequencies.hpp"
#include "model/split/jpeg/models.hpp"
#include "model/split/jpeg/row_coder.hpp"

namespace kbzip::jpeg {
namespace {

using Magnitudes = std::array<u16, kCoefficients + 8>;

/// A level with two steps to an octave, below 16.
inline u32 coarse(u32 sum) { return std::min(level_of(sum) / 2, 15U); }

/// A part of a context, which takes one of `count` values.
struct Digit {
  u32 value;
  u32 count;
};

/// Numbers the contexts that differ in `first` and in the other digits.
template <class... Digits>
[[gnu::always_inline]] inline u32 context_of(u32 first, Digits... others) {
  assert(((others.value < others.count) && ...));
  ((first = first * others.count + others.value), ...);
  return first;
}

inline Digit level_digit(u32 level) { return {level, kLevels}; }
inline Digit half_level_digit(u32 level) { return {level / 2, kLevels / 2}; }
/// For what `coarse` gives, and for a quarter of a place in a block.
inline Digit coarse_digit(u32 value) { return {value, 16}; }
/// For a band, or for half of a coarse value.
inline Digit rough_digit(u32 value) { return {value, 8}; }
inline Digit flag_digit(u32 value) { return {value, 2}; }

/// Where each use of the model has its contexts.
enum ContextBase : u32 {
  kInner = 0,
  kEdge = 3328,
  kFinal = 6656,
  kDc = 7168,
  kSign = 7680,
  kLastHigh = 7808,
  kLastLow = 8064
};

template <class Symbols, class RawBits>
class PlaneCoder {
 public:
  static constexpr bool kEncodes = Symbols::kEncodes;
  static constexpr bool kIsStrong = Symbols::kIsStrong;
  using Coefficients = std::conditional_t<kEncodes, const Block, Block>;

  PlaneCoder(Symbols& symbols, RawBits& raw, const Steps& steps, bool is_chroma)
      : symbols_(symbols), raw_(raw), is_chroma_(is_chroma ? 1 : 0) {
    for (size_t k = 0; k < kCoefficients; ++k) steps_[k] = std::max<u16>(steps[k], 1);
  }

  /// `before` is the plane of the component before, if any.
  void code(Coefficients* blocks, size_t columns, size_t rows, const Plane* before) {
    // Two rows, with a block of zeros at either end.
    Array<Magnitudes> magnitudes(2 * (columns + 2), {});
    for (size_t row = 0; row < rows; ++row) {
      Magnitudes* const own = &magnitudes[row % 2 * (columns + 2) + 1];
      const Magnitudes* const upper = &magnitudes[(row + 1) % 2 * (columns + 2) + 1];
      const Block* const other_row =
          before == nullptr ? nullptr : &before->blocks[row * before->rows / rows * before->columns];
      for (size_t column = 0; column < columns; ++column) {
        Coefficients& block = blocks[row * columns + column];
        above_ = row == 0 ? &kZeros : &block - columns;
        left_ = column == 0 ? &kZeros : &block - 1;
        const Block& other =
            other_row == nullptr || !kIsStrong ? kZeros : other_row[column * before->columns / columns];
        gather(upper + column, (own + column)[-1], other);
        code_block(block, own[column], upper[column][kLastPlace], (own + column)[-1][kLastPlace]);
      }
    }
  }

 private:
  static constexpr Block kZeros{};
  // Where the magnitudes of a block keep the place of its last coefficient.
  static constexpr size_t kLastPlace = kCoefficients + 4;

  void gather(const Magnitudes* upper, const Magnitudes& left, const Block& other) {
    std::array<u16, kCoefficients + 2> near{};
    for (size_t k = 0; k < kCoefficients; ++k) near[k + 1] = 2 * (upper[0][k] + left[k]) + upper[-1][k] + upper[1][k];
    near[1] = near[2];
    for (size_t k = 0; k < kCoefficients; ++k) outer_[k] = 2 * near[k + 1] + near[k] + near[k + 2];
    if constexpr (!kIsStrong) return;
    for (size_t k = 0; k < kCoefficients; ++k) other_[k] = std::min<u16>(std::abs(other[k]), kLargestCounted);
    other_last_ = std::bit_width(mask_from(other, 1) >> 1U);
  }

  u32 code_raw(u32 bits, unsigned count) {
    if constexpr (kEncodes) {
      bits &= (1U << count) - 1;
      raw_.put(bits, count);
      return bits;
    } else {
      return raw_.take(count);
    }
  }

  /// The low `shift` bits are as good as noise. The last symbol is followed by what is left, after its width.
  [[gnu::always_inline]] u32 code_magnitude(u32 magnitude, unsigned shift, const Contexts& contexts) {
    constexpr u32 kEscape = kSymbols - 1;
    u32 high = symbols_.code(std::min(magnitude >> shift, kEscape), contexts);
    if (high == kEscape) [[unlikely]] {
      const u32 excess = (magnitude >> shift) - kEscape + 1;
      const u32 width = code_raw(std::bit_width(excess) - 1, 4);
      high += (1U << width) + code_raw(excess, width) - 1;
    }
    return high << shift | code_raw(magnitude, shift);
  }

  u32 code_last(u32 last, u32 above, u32 left) {
    const u32 mean = (above + left + 1) / 2;
    const u32 by_mean = context_of(is_chroma_, Digit{mean / 2, kCoefficients / 2});
    const u32 by_both = context_of(above / 4, coarse_digit(left / 4));
    const u32 by_other_component = context_of(other_last_ / 4, coarse_digit(mean / 4));
    const u32 by_low_frequencies = level_of(outer_[3] + outer_[4] + outer_[5]);
    const u32 high = symbols_.code(last / 4, {kLastHigh + by_mean, kLastHigh + by_both, kLastHigh + by_other_component,
                                              kLastHigh + by_low_frequencies});
    // A neighbour tells the low bits only if its high ones are the same.
    constexpr u32 kUnlike = 4;
    const auto with = [&](u32 other) {
      return kLastLow + context_of(high, Digit{other / 4 == high ? other % 4 : kUnlike, kUnlike + 1});
    };
    const u32 plain = kLastLow + context_of(is_chroma_, coarse_digit(high));
    return 4 * high + symbols_.code(last % 4, {plain, with(above), with(left), with(other_last_)}) % 4;
  }

  /// The coefficient of the first row or column that would join this block smoothly to `beside`, times 256 steps. It is
  /// the first of `line`, whose others are `stride` apart on the grid.
  [[nodiscard]] i64 continuation(const Block& block, const Block& beside, size_t cell, size_t stride) const {
    i64 sum = kAtEdge[0] * beside[kZigzag[cell]] * steps_[kZigzag[cell]];
    for (size_t i = 1; i < 8; ++i) {
      const size_t k = kZigzag[cell + i * stride];
      sum += kAtEdge[i] * steps_[k] * ((i % 2 != 0 ? -beside[k] : beside[k]) - block[k]);
    }
    return sum;
  }

  [[gnu::always_inline]] void code_block(Coefficients& block, Magnitudes& own, u32 last_above, u32 last_left) {
    const u32 last = code_last(kEncodes ? std::bit_width(mask_from(block, 1) >> 1U) : 0, last_above, last_left);
    own = {};
    u32 recent = 0;  // Eight times a mean of the magnitudes so far.
    for (u32 k = last; k > 0; --k) {
      const Neighbours near = kNeighbours[k];
      const u32 inner = 5 * (own[near.right] + own[near.below]) + 2 * own[near.diagonal] + recent;
      const i32 value = kIsStrong ? code_strongly(block, k, last, inner) : code_quickly(block[k], k, last, inner);
      if constexpr (!kEncodes) block[k] = value;
      own[k] = std::min<u32>(std::abs(value), kLargestCounted);
      recent += 3 * own[k] - (recent + 3) / 4;
    }
    code_dc(block, last);
    own[kLastPlace] = last;
  }

  static u32 shift_for(u32 level) { return std::max(level / 4, 6U) - 6; }

  [[gnu::always_inline]] i32 code_signed(i32 value, unsigned shift, const Contexts& contexts) {
    const u32 magnitude = code_magnitude(std::abs(value), shift, contexts);
    const u32 is_negative = code_raw(value < 0 ? 1 : 0, magnitude != 0 ? 1 : 0);
    return static_cast<i32>((magnitude ^ (0 - is_negative)) + is_negative);
  }

  [[gnu::always_inline]] i32 code_quickly(i32 value, u32 k, u32 last, u32 inner) {
    const u32 level = level_of(outer_[k] + inner);
    const u32 group = k == last ? 4 : kNeighbours[k].band / 2;
    return code_signed(value, shift_for(level), {context_of(group, flag_digit(is_chroma_), level_digit(level))});
  }

  /// In quarters, for a coefficient of the first row or column.
  [[nodiscard]] i32 predict_at_edge(const Block& block, u32 k) const {
    constexpr i64 kLargestSum = 1 << 24;
    const u32 place = kNatural[k];
    const i64 sum =
        place < 8 ? continuation(block, *above_, place, kGrid) : continuation(block, *left_, place / 8 * kGrid, 1);
    return static_cast<i32>(std::clamp(sum >> 6, -kLargestSum, kLargestSum)) / steps_[k];
  }

  i32 code_strongly(const Block& block, u32 k, u32 last, u32 inner) {
    const Neighbours near = kNeighbours[k];
    const bool is_edge = kNatural[k] < 8 || kNatural[k] % 8 == 0;
    const i32 predicted = is_edge ? predict_at_edge(block, k) : 0;
    const u32 foreseen = std::min(std::abs(predicted), 4 * kLargestCounted);
    const u32 level = level_of(outer_[k] + inner + 3 * other_[k] + 3 * foreseen);
    const u32 hint = coarse(is_edge ? foreseen : 4 * other_[k]);
    const u32 lack = std::min(level - level_of(inner), 15U);
    const u32 others = coarse(4 * (other_[near.right] + other_[near.below] + other_[k - 1]));
    // Every context holds half the level, and so tells the shift.
    const u32 half = level / 2;
    const u32 base = is_edge ? kEdge : kInner;
    const u32 by_level = context_of(is_chroma_, flag_digit(near.band / 4), level_digit(level));
    const u32 by_hint = context_of(half, coarse_digit(hint), rough_digit(is_edge ? near.band : lack / 2));
    const u32 by_place = context_of(is_chroma_, Digit{k, kCoefficients}, half_level_digit(level));
    const u32 by_others = is_edge ? context_of(half, coarse_digit(hint), rough_digit(lack / 2))
                                  : context_of(half, coarse_digit(others), rough_digit(coarse(4 * other_[k]) / 2));
    Contexts contexts{base + by_level, base + by_hint, by_place, base + by_others};
    if (k == last)
      contexts = {kFinal + level, kFinal + context_of(half, coarse_digit(hint)),
                  kFinal + context_of(half, rough_digit(near.band)), kFinal + level};
    if (!is_edge) return code_signed(block[k], shift_for(level), contexts);

    const auto magnitude = static_cast<i32>(code_magnitude(std::abs(block[k]), shift_for(level), contexts));
    if (magnitude == 0) return 0;
    const u32 by_size = kSign + context_of(hint, rough_digit(std::min<u32>(std::bit_width<u32>(magnitude), 8) - 1));
    const u32 by_band = kSign + context_of(hint, rough_digit(near.band));
    const bool is_against =
        symbols_.code((block[k] < 0) != (predicted < 0) ? 1 : 0, {by_size, by_band, by_size, by_size}) != 0;
    return is_against != (predicted < 0) ? -magnitude : magnitude;
  }

  void code_dc(Coefficients& block, u32 last) {
    const i64 unit = kAtEdge[0] * steps_[0];
    const i64 from_above = continuation(block, *above_, 0, kGrid);
    const i64 from_left = continuation(block, *left_, 0, 1);
    const i64 sum = above_ == &kZeros ? 2 * from_left : left_ == &kZeros ? 2 * from_above : from_above + from_left;
    const auto predicted = static_cast<u16>(floor_divide(sum + unit, 2 * unit));
    const u32 spread = std::min<i64>(4 * std::abs(from_above - from_left) / unit, 4 * kLargestCounted);
    const u32 level = level_of(dc_errors_ + spread);
    const u32 shift = std::max(level / 4, 5U) - 5;
    const auto with = [&](u32 hint) { return kDc + context_of(level / 2, coarse_digit(hint)); };
    const Contexts contexts{kDc + context_of(is_chroma_, level_digit(level)), with(coarse(spread)), with(last / 4),
                            with(coarse(outer_[0] / 4))};
    const i32 error = code_signed(static_cast<std::int16_t>(block[0] - predicted), shift, contexts);
    if constexpr (!kEncodes) block[0] = predicted + error;
    dc_errors_ += 4 * std::min<u32>(std::abs(error), kLargestCounted) - (dc_errors_ + 3) / 4;
  }

  static i64 floor_divide(i64 value, i64 divisor) { return value / divisor - (value % divisor < 0 ? 1 : 0); }

  Symbols& symbols_;
  RawBits& raw_;
  u32 is_chroma_;
  std::array<i32, kCoefficients> steps_{};
  const Block* above_ = nullptr;
  const Block* left_ = nullptr;
  Magnitudes outer_{};
  Magnitudes other_{};
  u32 other_last_ = 0;
  u32 dc_errors_ = 0;
};

template <class Symbols, class RawBits, class AnyStrip>
void code_strip(const Picture& picture, AnyStrip& strip, Symbols symbols, RawBits& raw) {
  for (size_t i = 0; i < strip.planes.size(); ++i) {
    auto& plane = strip.planes[i];
    PlaneCoder coder(symbols, raw, picture.components[i].steps, i > 0);
    coder.code(plane.blocks.data(), plane.columns, plane.rows, i > 0 ? &strip.planes[i - 1] : nullptr);
  }
  symbols.finish();
}

}  // namespace

Bytes encode_coefficients(const Picture& picture, const Strip& strip, Model model) {
  if (model == Model::kByRows)
    return dispatch(active_tier(), [&]<Tier kTier> { return encode_rows_kernel<kTier>(picture, strip); });
  assert(model == Model::kStrong);
  Bytes symbols;
  LowBitWriter raw;
  code_strip(picture, strip, SymbolModel<SymbolEncoder, 4>(SymbolEncoder(symbols)), raw);
  Bytes coded;
  put_varint(coded, symbols.size());
  coded.append(symbols);
  coded.append(raw.finish());
  return coded;
}

void decode_coefficients(const Picture& picture, View coded, Model model, Strip& strip) {
  if (model == Model::kByRows)
    return dispatch(active_tier(), [&]<Tier kTier> { decode_rows_kernel<kTier>(picture, coded, strip); });
  ByteReader in(coded);
  const View symbols = in.take(in.varint());
  LowBitReader raw(in.rest());
  if (model == Model::kQuick) code_strip(picture, strip, SymbolModel<SymbolDecoder, 1>(SymbolDecoder(symbols)), raw);
  if (model == Model::kStrong) code_strip(picture, strip, SymbolModel<SymbolDecoder, 4>(SymbolDecoder(symbols)), raw);
  require(!raw.overran(), "coefficients end early");
}

}  // namespace kbzip::jpeg

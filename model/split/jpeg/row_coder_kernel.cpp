// Codes a row of blocks one frequency at a time, from the highest down.
//
// A coefficient's context is a weighted sum of magnitudes: of its own and nearby frequencies in the row above, and of
// higher frequencies in its own block and those beside it. None of those is of its own frequency in its own row. So the
// sums of a whole row are worked out in vectors, and no symbol waits for the one before it.
//
// Each block first states its last coefficient that is not 0. With the blocks sorted by that, those which have a given
// frequency are the first so many. The mean of each block comes last, when the others tell where its edges lie.
// One function serves both directions, in integers alone.
#include "model/split/jpeg/block_masks.hpp"
#include "model/split/jpeg/frequencies.hpp"
#include "model/split/jpeg/row_coder.hpp"
#include "model/split/jpeg/row_symbols.hpp"

namespace kbzip::jpeg {
KBZIP_KERNEL_BEGIN

// The groups of distributions for values. The first four are for pairs of bands.
enum Group : u8 { kLastOfBlock = 4, kMean, kGroups };

/// All that has been learnt of one kind of component.
struct Distributions {
  std::array<std::array<CountedDistribution, kLevels>, kGroups> values;
  std::array<CountedDistribution, kCoefficients / 2> last_high;
  std::array<CountedDistribution, kSymbols> last_low;
};

static_assert(sizeof(Distributions::values) <= UINT16_MAX);

/// What is expected of a level's magnitudes at first, as the counts of a few symbols.
CountedDistribution first_distribution(u32 level, u32 least_magnitude) {
  constexpr u64 kWeight = 160;
  constexpr u64 kSumPerMagnitude = 24;
  const u64 scale = (level < 8 ? level : (4 + level % 4) << (level / 4 - 1)) + kSumPerMagnitude;
  const auto from = [&](u32 magnitude) {
    const u64 stretched = scale + kSumPerMagnitude * u64{std::max(magnitude, least_magnitude) - least_magnitude};
    return kWeight * scale * scale * scale / (stretched * stretched * stretched);
  };
  CountedDistribution distribution;
  for (u32 symbol = 0; symbol < kSymbols; ++symbol)
    distribution.counts[symbol] =
        from(kClassStarts[symbol]) - (symbol + 1 < kSymbols ? from(kClassStarts[symbol + 1]) : 0);
  distribution.renew();
  return distribution;
}

CountedDistribution even_distribution(u32 symbols) {
  constexpr u16 kCount = 4;
  CountedDistribution distribution;
  std::fill_n(distribution.counts.begin(), symbols, kCount);
  distribution.renew();
  return distribution;
}

Distributions first_distributions() {
  Distributions all;
  for (u32 group = 0; group < kGroups; ++group) {
    for (u32 level = 0; level < kLevels; ++level)
      all.values[group][level] = first_distribution(level, group == kLastOfBlock ? 1 : 0);
  }
  all.last_high.fill(even_distribution(kSymbols));
  all.last_low.fill(even_distribution(4));
  return all;
}

/// A line of numbers for each frequency, and one of zeros for those beyond the block. Each has a number for each block
/// of a row, with zeros on either side.
class Lines {
 public:
  static constexpr size_t kLanes = 32;

  explicit Lines(size_t columns)
      : length_(divide_up(columns, kLanes) * kLanes + kLanes), numbers_((kCoefficients + 1) * length_ + kLanes, 0) {}
  u16* operator[](size_t k) { return &numbers_[kLanes + k * length_]; }

 private:
  size_t length_;
  Array<u16> numbers_;
};

template <class Coder>
class PlaneCoder {
 public:
  static constexpr bool kEncodes = Coder::kEncodes;
  using Coefficients = std::conditional_t<kEncodes, const Block, Block>;

  PlaneCoder(Coder& coder, Distributions& distributions, const Steps& steps, size_t columns)
      : coder_(coder),
        distributions_(distributions),
        columns_(columns),
        padded_columns_(divide_up(columns, Lines::kLanes) * Lines::kLanes),
        magnitudes_(columns),
        smoothed_(columns),
        lasts_(padded_columns_, 0),
        recent_(padded_columns_),
        sums_(padded_columns_),
        order_(columns),
        offsets_(columns),
        lower_edges_(columns, 0),
        errors_above_(columns + 1, 0) {
    constexpr i64 kLargestWeight = 4095;
    const auto weight = [&](size_t frequency, size_t k) {
      return std::min(kAtEdge[frequency] * std::max<u16>(steps[k], 1) / std::max<u16>(steps[0], 1), kLargestWeight);
    };
    for (size_t i = 1; i < 8; ++i) {
      down_weights_[i] = weight(i, kZigzag[i * kGrid]);
      across_weights_[i] = weight(i, kZigzag[i]);
    }
  }

  void code_row(Coefficients* blocks) {
    coder_.begin_row();
    const u32 top_above = top_;
    code_lasts(blocks);
    const std::array<u32, kCoefficients + 1> reaching = sort_by_last();
    std::ranges::fill(recent_, 0);
    for (u32 k = top_above; k > top_; --k) {
      std::fill_n(magnitudes_[k], padded_columns_, 0);
      std::fill_n(smoothed_[k], padded_columns_, 0);
    }
    for (u32 k = top_; k > 0; --k) {
      add_up_neighbours(k);
      code_frequency(blocks, k, reaching[k + 1], reaching[k]);
      smooth(k);
    }
    code_means(blocks);
    is_first_row_ = false;
  }

 private:
  void code_lasts(Coefficients* blocks) {
    auto cursor = coder_.begin(2 * columns_);
    u32 left = lasts_[0];
    top_ = 0;
    for (size_t x = 0; x < columns_; ++x) {
      const u32 last = kEncodes ? std::bit_width(quick_mask_from(blocks[x], 1) >> 1U) : 0;
      const u32 above = is_first_row_ ? left : lasts_[x];
      const u32 high = cursor.code_symbol(distributions_.last_high[(above + left) / 4], last / 4);
      left = 4 * high + cursor.code_symbol(distributions_.last_low[high], last % 4) % 4;
      lasts_[x] = left;
      top_ = std::max(top_, left);
    }
    coder_.end(cursor);
  }

  /// Returns, for each frequency, how many blocks reach it.
  std::array<u32, kCoefficients + 1> sort_by_last() {
    std::array<u32, kCoefficients + 1> reaching{};
    for (size_t x = 0; x < columns_; ++x) ++reaching[lasts_[x]];
    for (size_t k = kCoefficients; k-- > 0;) reaching[k] += reaching[k + 1];
    std::array<u32, kCoefficients + 1> next = reaching;
    for (size_t x = 0; x < columns_; ++x) order_[next[lasts_[x] + 1]++] = x;
    return reaching;
  }

  /// The lines up to `k` still have the row above, and the higher ones have this row.
  void add_up_neighbours(u32 k) {
    const Neighbours near = kNeighbours[k];
    const u16* const above = smoothed_[k];
    const u16* const right = magnitudes_[near.right];
    const u16* const below = magnitudes_[near.below];
    const u16* const diagonal = magnitudes_[near.diagonal];
    const u16* const beside_right = smoothed_[near.right];
    const u16* const beside_below = smoothed_[near.below];
    const u16* const recent = recent_.data();
    const u16* const lasts = lasts_.data();
    u16* __restrict const sums = sums_.data();
    // The weights were fitted to photographs and wallpapers from three sources.
    for (size_t x = 0; x < padded_columns_; ++x) {
      const u16 own = 8 * (right[x] + below[x] + 2 * diagonal[x]) + recent[x] + static_cast<u16>(lasts[x] - k) / 2;
      sums[x] = own + 5 * (above[x] + beside_right[x] + beside_below[x]);
    }
    std::fill_n(magnitudes_[k], padded_columns_, 0);
  }

  /// The first `inner_count` blocks of the order go on beyond `k`. It takes several short loops, since one that did all
  /// would run out of registers.
  [[gnu::noinline]] void code_frequency(Coefficients* blocks, u32 k, size_t inner_count, size_t count) {
    const u16* const order = order_.data();
    const u16* const sums = sums_.data();
    u16* const offsets = offsets_.data();
    const auto choose_distributions = [&](size_t begin, size_t end, size_t group) {
      for (size_t i = begin; i < end; ++i)
        offsets[i] = (group * kLevels + level_of(sums[order[i]])) * sizeof(CountedDistribution);
    };
    choose_distributions(0, inner_count, kNeighbours[k].band / 2);
    choose_distributions(inner_count, count, kLastOfBlock);
    u8* const first = reinterpret_cast<u8*>(&distributions_.values);
    const auto distribution_at = [=](size_t i) -> auto& {
      return *reinterpret_cast<CountedDistribution*>(first + offsets[i]);
    };
    u16* const magnitudes = magnitudes_[k];
    auto cursor = coder_.begin(count);
    if constexpr (kEncodes) {
      for (size_t i = 0; i < count; ++i)
        magnitudes[order[i]] = cursor.code_value(distribution_at(i), blocks[order[i]][k]);
    } else {
      // Each symbol takes the place of its offset.
      size_t i = 0;
      for (; i + kStates <= count; i += kStates) {
#pragma GCC unroll 4
        for (size_t j = i; j < i + kStates; ++j) offsets[j] = cursor.code_symbol(distribution_at(j), 0);
      }
      for (; i < count; ++i) offsets[i] = cursor.code_symbol(distribution_at(i), 0);
      for (i = 0; i < count; ++i) {
        const size_t x = order[i];
        const i32 value = cursor.value_of(offsets[i]);
        blocks[x][k] = value;
        magnitudes[x] = value;
      }
    }
    coder_.end(cursor);
  }

  /// Also turns the line's values into magnitudes.
  void smooth(u32 k) {
    u16* __restrict const magnitudes = magnitudes_[k];
    u16* __restrict const smoothed = smoothed_[k];
    u16* __restrict const recent = recent_.data();
    for (size_t x = 0; x < padded_columns_; ++x) {
      const u16 magnitude = std::abs(static_cast<std::int16_t>(magnitudes[x]));
      magnitudes[x] = std::min(magnitude, kLargestCounted);
      recent[x] += 4 * magnitudes[x] - static_cast<u16>(recent[x] + 1) / 2;
    }
    for (size_t x = 0; x < padded_columns_; ++x)
      smoothed[x] = (magnitudes - 1)[x] + 2 * magnitudes[x] + magnitudes[x + 1];
  }

  /// What a block's other coefficients add at two opposite edges, in 256ths of the mean's step.
  struct Edges {
    i32 near;
    i32 far;
  };

  [[gnu::always_inline]] static Edges edges_of(const Block& block, const std::array<i32, 8>& weights, size_t stride) {
    std::array<i32, 2> by_parity{};
#pragma GCC unroll 8
    for (size_t i = 1; i < 8; ++i) by_parity[i % 2] += weights[i] * block[kZigzag[i * stride]];
    return {by_parity[0] + by_parity[1], by_parity[0] - by_parity[1]};
  }

  /// A picture has no step at the edge of a block, which predicts the mean from above and from the left.
  void code_means(Coefficients* blocks) {
    auto cursor = coder_.begin(columns_);
    i64 right_edge = 0;
    u32 left_error = 0;
    for (size_t x = 0; x < columns_; ++x) {
      const Edges down = edges_of(blocks[x], down_weights_, kGrid);
      const Edges across = edges_of(blocks[x], across_weights_, 1);
      const i64 from_left = x == 0 ? lower_edges_[x] - down.near : right_edge - across.near;
      const i64 from_above = is_first_row_ ? from_left : lower_edges_[x] - down.near;
      const auto predicted = static_cast<u16>((from_above + from_left + 256) >> 9);
      const u32 spread = std::min<i64>(std::abs(from_above - from_left) / 16, 16 * kLargestCounted);
      const u32 errors = 8 * left_error + 4 * (errors_above_[x] + errors_above_[x + 1]);
      const u32 sum = spread + errors + 6 * lasts_[x] + recent_[x] / 2;
      const i32 error = cursor.code_value(distributions_.values[kMean][level_of(sum)],
                                          static_cast<std::int16_t>(blocks[x][0] - predicted));
      const auto mean = static_cast<std::int16_t>(predicted + error);
      if constexpr (!kEncodes) blocks[x][0] = mean;
      right_edge = 256 * mean + across.far;
      lower_edges_[x] = 256 * mean + down.far;
      left_error = std::min<u32>(std::abs(error), kLargestCounted);
      errors_above_[x] = left_error;
    }
    coder_.end(cursor);
  }

  Coder& coder_;
  Distributions& distributions_;
  size_t columns_;
  size_t padded_columns_;
  bool is_first_row_ = true;
  u32 top_ = 0;  // The highest frequency that any block of the row reaches.
  Lines magnitudes_;
  Lines smoothed_;  // Twice a block's magnitude, and those of the two beside it.
  Array<u16> lasts_;
  Array<u16> recent_;  // Eight times a mean of each block's latest magnitudes.
  Array<u16> sums_;
  Array<u16> order_;
  Array<u16> offsets_;  // Of the distributions for the blocks in that order.
  Array<i64> lower_edges_;
  Array<u16> errors_above_;
  std::array<i32, 8> down_weights_{};
  std::array<i32, 8> across_weights_{};
};

template <class Coder, class AnyStrip>
void code_strip(const Picture& picture, AnyStrip& strip, Coder& coder) {
  static const Distributions at_first = first_distributions();
  Array<Distributions> distributions(1);
  for (size_t i = 0; i < strip.planes.size(); ++i) {
    // The components after the first are alike, and learn from each other.
    if (i < 2) distributions[0] = at_first;
    auto& plane = strip.planes[i];
    PlaneCoder<Coder> plane_coder(coder, distributions[0], picture.components[i].steps, plane.columns);
    for (size_t row = 0; row < plane.rows; ++row) plane_coder.code_row(&plane.blocks[row * plane.columns]);
  }
}

Bytes encode_rows(const Picture& picture, const Strip& strip) {
  RowEncoder encoder;
  code_strip(picture, strip, encoder);
  return encoder.finish();
}

void decode_rows(const Picture& picture, View coded, Strip& strip) {
  RowDecoder decoder(coded, 2 * std::ranges::max_element(strip.planes, {}, &Plane::columns)->columns);
  code_strip(picture, strip, decoder);
  decoder.finish();
}

KBZIP_KERNEL_END

template <>
Bytes encode_rows_kernel<kTier>(const Picture& picture, const Strip& strip) {
  return encode_rows(picture, strip);
}

template <>
void decode_rows_kernel<kTier>(const Picture& picture, View coded, Strip& strip) {
  decode_rows(picture, coded, strip);
}

}  // namespace kbzip::jpeg

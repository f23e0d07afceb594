#include "model/split/samples/strip.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <vector>
#include "model/split/residuals/bit_code.hpp"
#include "model/split/samples/fit.hpp"

namespace kbzip::samples {
namespace {

/// Calls `use` with the element's size as a constant.
template <class Use>
void with_element_size(size_t size, Use&& use) {
  if (size == 1) return use(std::integral_constant<size_t, 1>());
  if (size == 2) return use(std::integral_constant<size_t, 2>());
  if (size == 3) return use(std::integral_constant<size_t, 3>());
  use(std::integral_constant<size_t, 4>());
}

/// Each channel as an array of signed samples, with zeros wherever a tap may reach beyond it.
class Planes {
 public:
  Planes(const Scheme& scheme, size_t size)
      : scheme_(scheme), count_(size / scheme.shape.unit() * scheme.points_in_unit()) {
    for (const Tap& tap : scheme.taps) margin_ = std::max<size_t>(margin_, std::abs(clipped(tap.lag)) + kLanes);
    samples_ = Array<i32>(scheme.shape.channels * stride() + margin_, 0);
  }

  [[nodiscard]] size_t count() const { return count_; }
  [[nodiscard]] i32* plane(size_t channel) { return &samples_[margin_ + channel * stride()]; }

  /// Of the taps that a channel has, from its samples in memory.
  [[nodiscard]] std::vector<i64> distances(size_t channel) const {
    std::vector<i64> distances;
    for (const Tap& tap : scheme_.taps) {
      if (tap.channels_back <= channel)
        distances.push_back(static_cast<i64>(tap.channels_back * stride()) + clipped(tap.lag));
    }
    return distances;
  }

  /// The first row has none above it, so it is a block of its own.
  [[nodiscard]] size_t block_end(size_t begin) const {
    return std::min(count_, begin + (begin == 0 && scheme_.shape.row != 0 ? scheme_.shape.row : scheme_.block));
  }

  void load_from(View bytes) {
    visit([&](auto size, size_t at, i32& sample) {
      u32 word = 0;
      std::memcpy(&word, &bytes[at], size);
      word = scheme_.shape.big_endian ? __builtin_bswap32(word) : word << (32 - 8 * size);
      sample = static_cast<i32>(word ^ sign_flip()) >> (32 - 8 * size);
    });
  }

  void store_to(MutableView bytes) {
    const u32 flip = sign_flip();
    const bool big_endian = scheme_.shape.big_endian;
    visit([=](auto size, size_t at, const i32& sample) {
      u32 word = static_cast<u32>(sample) << (32 - 8 * size) ^ flip;
      word = big_endian ? __builtin_bswap32(word) : word >> (32 - 8 * size);
      std::memcpy(&bytes[at], &word, size);
    });
  }

 private:
  [[nodiscard]] size_t stride() const { return count_ + margin_; }
  [[nodiscard]] i64 clipped(i64 lag) const {
    return std::clamp(lag, -static_cast<i64>(count_), static_cast<i64>(count_));
  }
  [[nodiscard]] u32 sign_flip() const { return scheme_.shape.number == Number::kUnsigned ? 1U << 31U : 0; }

  template <class Visit>
  void visit(Visit&& visit_sample) {
    const ArrayShape shape = scheme_.shape;
    const size_t run = shape.padding == 0 ? count_ : scheme_.points_in_unit();
    const size_t step = shape.point_size();
    with_element_size(shape.element, [&](auto size) {
      for (size_t channel = 0; channel < shape.channels; ++channel) {
        i32* sample = plane(channel);
        for (size_t done = 0, at = channel * size; done < count_; done += run, at += shape.padding) {
          for (size_t i = 0; i < run; ++i, at += step) visit_sample(size, at, *sample++);
        }
      }
    });
  }

  const Scheme& scheme_;
  size_t count_;
  size_t margin_ = kLanes;
  Array<i32> samples_;
};

/// Calls `code(residual, plain bits)` for each in turn, which may set it.
template <class Code>
void walk_residuals(u32* residuals, size_t count, size_t row, Code&& code) {
  RecentMean mean;
  const size_t without_rows = row < 2 ? count : std::min(count, row + 1);
  for (size_t i = 0; i < without_rows; ++i) {
    code(residuals[i], plain_bits_for(mean.sixteenths()));
    mean.add(residuals[i]);
  }
  for (size_t i = without_rows; i < count; ++i) {
    const u64 around = u64{residuals[i - 1]} + residuals[i - row - 1] + residuals[i - row] + residuals[i - row + 1];
    code(residuals[i], plain_bits_for(mean.sixteenths() / 2 + 2 * around));
    mean.add(residuals[i]);
  }
}

/// For each of a channel's taps, the first that lies in the same channel as it.
std::vector<size_t> anchors_of(const Scheme& scheme, size_t channel) {
  std::vector<u32> channels;
  std::vector<size_t> anchors;
  for (const Tap& tap : scheme.taps) {
    if (tap.channels_back > channel) continue;
    channels.push_back(tap.channels_back);
    anchors.push_back(std::ranges::find(channels, tap.channels_back) - channels.begin());
  }
  return anchors;
}

}  // namespace

CodedStrip encode_strip(const Scheme& scheme, View bytes, Fit fit) {
  const size_t fitted_points = fit == Fit::kWide ? 8192 : 2048;
  Planes planes(scheme, bytes.size());
  planes.load_from(bytes);
  CodedStrip coded;
  LowBitWriter bits;
  Array<u32> residuals(planes.count() + kLanes);
  for (size_t channel = 0; channel < scheme.shape.channels; ++channel) {
    const std::vector<i64> distances = planes.distances(channel);
    const std::vector<size_t> anchors = anchors_of(scheme, channel);
    std::vector<i32> before(distances.size());
    for (size_t begin = 0; begin < planes.count(); begin = planes.block_end(begin)) {
      const i32* const samples = planes.plane(channel) + begin;
      const size_t count = planes.block_end(begin) - begin;
      const std::vector<i32> weights = fit_weights(distances, anchors, samples, count, fitted_points);
      for (size_t i = 0; i < weights.size(); ++i) put_varint(coded.weights, zigzag<u32>(weights[i] - before[i]));
      before = weights;
      dispatch(active_tier(), [&]<Tier kTier> {
        PredictorKernels<kTier>::subtract({distances, weights}, scheme.shape.bits(), samples, count, &residuals[begin]);
      });
    }
    if (scheme.form == Form::kBits) {
      walk_residuals(residuals.data(), planes.count(), scheme.shape.row,
                     [&](u32 residual, unsigned plain) { put_rice(bits, residual, plain); });
      continue;
    }
    with_element_size(scheme.residual_size(), [&](auto size) {
      u8* const out = coded.residuals.extend(planes.count() * size);
      for (size_t i = 0; i < planes.count(); ++i) std::memcpy(out + i * size, &residuals[i], size);
    });
  }
  if (scheme.form == Form::kBits) coded.residuals = bits.finish();
  return coded;
}

void decode_strip(const Scheme& scheme, View weights, View coded, MutableView bytes) {
  Planes planes(scheme, bytes.size());
  ByteReader weights_in(weights);
  ByteReader integers(coded);
  LowBitReader bits(coded);
  Array<u32> residuals(planes.count() + kLanes, 0);
  for (size_t channel = 0; channel < scheme.shape.channels; ++channel) {
    if (scheme.form == Form::kBits) {
      walk_residuals(residuals.data(), planes.count(), scheme.shape.row,
                     [&](u32& residual, unsigned plain) { residual = read_rice(bits, plain); });
      require(!bits.overran(), "residuals end early");
    } else {
      with_element_size(scheme.residual_size(), [&](auto size) {
        const u8* const in = integers.take(planes.count() * size).data();
        for (size_t i = 0; i < planes.count(); ++i) std::memcpy(&residuals[i], in + i * size, size);
      });
    }
    const std::vector<i64> distances = planes.distances(channel);
    std::vector<i32> current(distances.size());
    for (size_t begin = 0; begin < planes.count(); begin = planes.block_end(begin)) {
      for (i32& weight : current) {
        weight = static_cast<i32>(weight + unzigzag<u32>(weights_in.varint(UINT32_MAX)));
        require(weight >= -kHeaviest && weight <= kHeaviest, "a weight is beyond its limit");
      }
      dispatch(active_tier(), [&]<Tier kTier> {
        PredictorKernels<kTier>::add({distances, current}, scheme.shape.bits(), &residuals[begin],
                                     planes.block_end(begin) - begin, planes.plane(channel) + begin);
      });
    }
  }
  planes.store_to(bytes);
}

}  // namespace kbzip::samples

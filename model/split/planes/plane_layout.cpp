#include "model/split/planes/plane_layout.hpp"

#include <cmath>
#include <tuple>

#include "base/histogram.hpp"
#include "model/split/planes/stride.hpp"

namespace kbzip {
namespace {

constexpr size_t kProbeSize = 8 * kKiB;
constexpr size_t kFewestScreened = 128;
constexpr size_t kMaxRow = 8192;
constexpr size_t kRowProbes = 48;

/// Order-0 bits a byte of the planes that `layout` makes of `probe`, leaving out the first row.
double plane_entropy(View probe, const PlaneLayout& layout) {
  const size_t count = (probe.size() - layout.shape.offset) / layout.width();
  if (count <= layout.shape.row) return 8;
  return with_element_type(layout, [&]<class Element>(Element) {
    Array<Element> residuals(count);
    double bits = 0;
    for (size_t at = 0; at < layout.width(); at += sizeof(Element)) {
      compute_residuals(layout, &probe[layout.shape.offset], count, at, residuals.data());
      for (unsigned shift = 0; shift < 8 * sizeof(Element); shift += 8) {
        Histogram counts{};
        for (size_t i = layout.shape.row; i < count; ++i) ++counts[residuals[i] >> shift & 0xFFU];
        bits += entropy_bits(counts);
      }
    }
    return bits / static_cast<double>((count - layout.shape.row) * layout.width());
  });
}

/// The byte order and offset of integers of this size whose differences have the least entropy.
PlaneLayout best_variant(View probe, size_t width, size_t element) {
  PlaneLayout best{records_of(width, element), true};
  double least = HUGE_VAL;
  for (size_t variant = 0; variant < 2 * element; ++variant) {
    PlaneLayout layout{records_of(width, element), true};
    layout.shape.offset = variant / 2;
    layout.shape.big_endian = variant % 2 != 0;
    if (const double bits = plane_entropy(probe, layout); bits < least) std::tie(best, least) = std::pair(layout, bits);
  }
  return best;
}

/// The size, byte order and offset of integers whose differences have the least entropy, and that entropy.
std::pair<PlaneLayout, double> best_elements(View probe, size_t width) {
  // The offset and the byte order show in a few records already.
  constexpr size_t kScreenedShare = 4;
  const View screened = slice(probe, 0, std::max(probe.size() / kScreenedShare, kFewestScreened * width));
  PlaneLayout best{records_of(width), true};
  double least = plane_entropy(probe, best);
  for (size_t element = 2; element <= 8 && width % element == 0; element *= 2) {
    const PlaneLayout layout = best_variant(screened, width, element);
    if (const double bits = plane_entropy(probe, layout); bits < least) std::tie(best, least) = std::pair(layout, bits);
  }
  return {best, least};
}

/// The lag at which differences repeat best: the row of an image or grid, or 1 for a smooth curve.
size_t find_row(View probe, const PlaneLayout& layout) {
  const size_t count = (probe.size() - layout.shape.offset) / layout.width();
  const size_t longest = std::min(kMaxRow, count / 2);
  if (longest < kRowProbes) return 0;
  return with_element_type(layout, [&]<class Element>(Element) {
    Array<Element> steps(count);
    compute_residuals(layout, &probe[layout.shape.offset], count, 0, steps.data());
    for (Element& step : steps) step = unzigzag(step);
    std::vector<u32> bits(longest + 1);
    for (size_t i = 0; i < kRowProbes; ++i) {
      const size_t at = longest + i * (count - longest) / kRowProbes;
      for (size_t lag = 1; lag <= longest; ++lag)
        bits[lag] += std::bit_width(zigzag<Element>(steps[at] - steps[at - lag]) | 1U);
    }
    return static_cast<size_t>(std::min_element(bits.begin() + 1, bits.end()) - bits.begin());
  });
}

std::vector<PlaneLayout> guess_layouts(View sample) {
  size_t width = find_stride(sample);
  if (width == 0) return {};
  const View middle = sample.subspan(sample.size() / 2 / (2 * width) * (2 * width));
  const View probe = slice(middle, 0, std::max(kProbeSize, 256 * width));
  if (probe.size() < 4 * width + 8) return {};
  auto [best, least] = best_elements(probe, width);
  // Records of two like halves, such as stereo samples, pass for half their width.
  if (width <= 8) {
    if (const auto [pairs, bits] = best_elements(probe, 2 * width); bits < 0.96 * least)
      std::tie(best, least, width) = std::tuple(pairs, bits, 2 * width);
  }
  const View rows = slice(middle, 0, 2 * kMaxRow * width);
  PlaneLayout gridded = best;
  gridded.shape.row = find_row(rows, best);
  if (gridded.shape.row != 0 && plane_entropy(rows, gridded) < 0.98 * plane_entropy(rows, best)) best = gridded;

  const PlaneLayout plain{records_of(width)};
  // Entropy cannot see the repeats that differences destroy, so plain planes get a trial unless they are far behind.
  if (width == 1 || plane_entropy(probe, plain) > 1.3 * least) return {best};
  return {best, plain};
}

}  // namespace

std::vector<PlaneLayout> guess_plane_layouts(const Sample& sample) {
  if (const auto* known = std::any_cast<std::vector<PlaneLayout>>(&sample.notes)) return *known;
  return sample.notes.emplace<std::vector<PlaneLayout>>(guess_layouts(sample.bytes));
}

}  // namespace kbzip

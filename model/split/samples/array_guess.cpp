#include "model/split/samples/array_guess.hpp"

#include <algorithm>
#include <cstdlib>
#include <vector>
#include "model/split/planes/plane_layout.hpp"

namespace kbzip::samples {
namespace {

/// Read the wrong way, a signal jumps across the whole range whenever it crosses the middle or zero.
Number guess_sign(View bytes, const ArrayShape& layout) {
  constexpr size_t kProbed = 2048;
  const size_t top = layout.offset + (layout.big_endian ? 0 : layout.element - 1);
  const size_t count = (bytes.size() - layout.offset) / layout.point_size();
  int jumps_saved = 0;
  for (size_t i = count / 2 + 1; i < std::min(count, count / 2 + kProbed); ++i) {
    const u8 byte = bytes[top + i * layout.point_size()];
    const u8 before = bytes[top + (i - 1) * layout.point_size()];
    jumps_saved += std::abs(byte - before) - std::abs((byte ^ 0x80) - (before ^ 0x80));
  }
  return jumps_saved > 0 ? Number::kSigned : Number::kUnsigned;
}

/// Of each three bytes, the one that alone moves slowly from one record to the next. It is the top of a 24-bit sample,
/// whose others are noise or padding. In a picture, all three do.
std::optional<u32> find_top_of_three(View bytes, size_t width) {
  constexpr size_t kProbe = 6 * kKiB;
  constexpr u64 kClearFactor = 3;
  const View probe = slice(bytes, bytes.size() / 2 / width * width, kProbe);
  std::array<u64, 3> steps{};
  for (size_t i = width; i < probe.size(); ++i)
    steps[i % 3] += std::abs(static_cast<std::int8_t>(probe[i] - probe[i - width]));
  // A byte that never moves is padding.
  std::ranges::replace(steps, 0, UINT64_MAX / kClearFactor);
  const u32 top = std::ranges::min_element(steps) - steps.begin();
  const bool is_alone = kClearFactor * steps[top] < std::min(steps[(top + 1) % 3], steps[(top + 2) % 3]);
  return is_alone ? std::optional(top) : std::nullopt;
}

}  // namespace

std::optional<ArrayShape> shape_of(const Sample& sample) {
  if (sample.type.kind == Kind::kArray && sample.type.shape.element != 0) return sample.type.shape;
  const std::vector<PlaneLayout> layouts = guess_plane_layouts(sample);
  if (layouts.empty()) return std::nullopt;
  ArrayShape shape = layouts[0].shape;
  shape.number = guess_sign(sample.bytes, shape);
  return shape;
}

std::vector<ArrayShape> shapes_of(const Sample& sample) {
  const std::optional<ArrayShape> usual = shape_of(sample);
  if (!usual) return {};
  const size_t width = usual->point_size();
  const std::optional<u32> top =
      sample.type.shape.element == 0 && width % 3 == 0 ? find_top_of_three(sample.bytes, width) : std::nullopt;
  if (!top) return {*usual};
  std::vector<ArrayShape> shapes;
  for (const bool big_endian : {false, true}) {
    const u32 offset = big_endian ? *top : (*top + 1) % 3;
    shapes.push_back({.element = 3,
                      .channels = static_cast<u32>(width / 3),
                      .number = Number::kSigned,
                      .big_endian = big_endian,
                      .offset = offset});
  }
  // Stereo passes for mono where its channels are alike.
  for (size_t i = 0; i < 2 && width == 3; ++i) shapes.emplace_back(ArrayShape(shapes[i])).channels = 2;
  shapes.push_back(*usual);
  return shapes;
}

}  // namespace kbzip::samples

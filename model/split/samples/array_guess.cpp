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

}  // namespace

std::optional<ArrayShape> shape_of(const Sample& sample) {
  if (sample.type.kind == Kind::kArray && sample.type.shape.element != 0) return sample.type.shape;
  const std::vector<PlaneLayout> layouts = guess_plane_layouts(sample);
  if (layouts.empty()) return std::nullopt;
  ArrayShape shape = layouts[0].shape;
  shape.number = guess_sign(sample.bytes, shape);
  return shape;
}

}  // namespace kbzip::samples

// How the planes split reads an array, and how it guesses that.
#pragma once

#include <vector>

#include "base/bytes.hpp"
#include "model/split/split.hpp"

namespace kbzip {

struct PlaneLayout {
  /// A point is a record, and an element has 1, 2, 4 or 8 bytes. With rows, the difference that lies a row back is
  /// subtracted from each difference.
  ArrayShape shape;
  bool difference = false;  ///< Code each element's difference from the record before.

  [[nodiscard]] size_t width() const { return shape.point_size(); }
};

inline ArrayShape records_of(size_t width, size_t element = 1) {
  return {static_cast<u32>(element), static_cast<u32>(width / element)};
}

/// Calls `use` with a zero of the element's type.
template <class Use>
auto with_element_type(const PlaneLayout& layout, Use&& use) {
  if (layout.shape.element == 8) return use(u64{});
  if (layout.shape.element == 4) return use(u32{});
  return layout.shape.element == 2 ? use(u16{}) : use(u8{});
}

template <class Element>
Element reorder(Element value, bool big_endian) {
  return big_endian ? static_cast<Element>(__builtin_bswap64(value) >> (64 - 8 * sizeof value)) : value;
}

/// What is stored for each element at `at` in the `count` records from `records` on.
template <class Element>
void compute_residuals(const PlaneLayout& layout, const u8* records, size_t count, size_t at, Element* out) {
  for (size_t i = 0; i < count; ++i)
    out[i] = reorder(load<Element>(records + i * layout.width() + at), layout.shape.big_endian);
  if (!layout.difference) return;
  for (const size_t lag : {1U, layout.shape.row}) {
    for (size_t i = count; lag != 0 && i-- > lag;) out[i] -= out[i - lag];
  }
  for (size_t i = 0; i < count; ++i) out[i] = zigzag(out[i]);
}

/// The layouts with the least entropy, with and without differences. None if `sample` is no array.
std::vector<PlaneLayout> guess_plane_layouts(const Sample& sample);

}  // namespace kbzip

#include "model/split/floats/words.hpp"

namespace kbzip::floats {
namespace {

/// Measured values lie within a few dozen powers of two of 1. Small integers would be far below that.
bool has_usual_exponents(View bytes, const Words& words) {
  constexpr size_t kProbes = 256;
  const size_t count = words.count_in(bytes.size());
  size_t usual = 0;
  for (size_t i = 0; i < kProbes && count != 0; ++i) {
    const u64 top = words.get(bytes, i * count / kProbes) >> (words.bits() - 8) & 0x7FU;
    usual += top >= 0x30 && top < 0x50 ? 1 : 0;
  }
  return usual * 2 > kProbes;
}

std::optional<FloatArray> find_floats(const Sample& sample) {
  const std::optional<samples::PlacedShape> placed = samples::shape_of(sample);
  if (!placed) return std::nullopt;
  const ArrayShape& shape = placed->shape;
  if (sample.type.shape.element != 0) {
    if (!shape.is_float() || shape.element == 1 || shape.element == 3) return std::nullopt;
    return FloatArray{{shape.element, shape.big_endian, 0}, shape};
  }
  // The guess goes by differences, which say little about where the words of noisy floats begin. Exponents do.
  const size_t width = shape.point_size();
  if (width != 2 && width != 4 && width != 8 && shape.element < 4) return std::nullopt;
  const size_t size = shape.element >= 4 ? shape.element : width;
  const ArrayShape guessed{static_cast<u32>(size), static_cast<u32>(width / size), shape.row};
  const Words as_guessed{size, shape.big_endian, placed->offset};
  if (shape.element == size && has_usual_exponents(sample.bytes, as_guessed)) return FloatArray{as_guessed, guessed};
  for (size_t offset = 0; offset < size; ++offset) {
    if (has_usual_exponents(sample.bytes, {size, false, offset})) return FloatArray{{size, false, offset}, guessed};
  }
  return std::nullopt;
}

}  // namespace

std::optional<FloatArray> floats_of(const Sample& sample) {
  const std::optional<FloatArray> found = find_floats(sample);
  return found || !sample.forced ? found : FloatArray{{}, {.element = 4}};
}

std::string explain_words(View parameters, const char* how) {
  return std::to_string(8 * ByteReader(parameters).byte()) + "-bit floats" + how;
}

}  // namespace kbzip::floats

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

std::optional<Words> find_floats(const Sample& sample) {
  const std::optional<ArrayShape> shape = samples::shape_of(sample);
  if (!shape) return std::nullopt;
  Words words{*shape};
  if (sample.type.shape.element != 0) {
    if (!words.is_float() || words.element == 1 || words.element == 3) return std::nullopt;
    return words;
  }
  // The guess goes by differences, which say little about where the words of noisy floats begin. Exponents do.
  const size_t width = words.point_size();
  if (width != 2 && width != 4 && width != 8 && words.element < 4) return std::nullopt;
  if (words.element < 4) words.element = width;
  words.channels = width / words.element;
  if (words.element == shape->element && has_usual_exponents(sample.bytes, words)) return words;
  words.big_endian = false;
  for (words.offset = 0; words.offset < words.element; ++words.offset) {
    if (has_usual_exponents(sample.bytes, words)) return words;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Words> floats_of(const Sample& sample) {
  const std::optional<Words> found = find_floats(sample);
  return found || !sample.forced ? found : Words{{.element = 4}};
}

std::string explain_words(View parameters, const char* how) {
  return std::to_string(8 * ByteReader(parameters).byte()) + "-bit floats" + how;
}

}  // namespace kbzip::floats

// Floats that follow no pattern, such as a model's weights: the exponent apart from the sign and the mantissa, which
// are noise. Each word is rotated left by a bit, and each of its bytes goes to a stream, the highest first.
#include <algorithm>
#include <optional>
#include <vector>
#include "model/split/floats/words.hpp"

namespace kbzip {
namespace {

using floats::Words;

Parts apply(View data, const Words& words) {
  Parts parts{words.describe(data), {}};
  const size_t count = words.count_in(data.size());
  for (size_t byte = words.element; byte-- > 0;) {
    Bytes plane(count);
    for (size_t i = 0; i < count; ++i) {
      const u64 word = words.get(data, i);
      plane[i] = (word << 1U | word >> (words.bits() - 1)) >> (8 * byte);
    }
    parts.add(std::move(plane), {Kind::kPlane});
  }
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  const std::optional<Words> array = floats::floats_of(sample);
  if (!array) return {};
  return {[words = *array](View data) { return apply(data, words); }};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  ByteReader settings(parameters);
  const Words words = Words::begin_undoing(settings, out);
  require_stream_count(streams, words.element);
  size_t count = out.room() / words.element;
  for (const View plane : streams) count = std::min(count, plane.size());
  ByteWriter local = out;
  for (size_t i = 0; i < count; ++i) {
    u64 word = 0;
    for (const View plane : streams) word = word << 8U | plane[i];
    words.put(local, word >> 1U | (word & 1U) << (words.bits() - 1));
  }
  out = local;
  require(out.room() < words.element, "a plane is too short");
  out.put(settings.rest());
}

}  // namespace

Split floats_split() {
  return {.takes = {Kind::kUnknown, Kind::kArray}, .propose = propose, .undo = undo, .explain = [](View parameters) {
            return floats::explain_words(parameters, "");
          }};
}

}  // namespace kbzip

// PNG's rows without their filters. A filter subtracts a simple prediction, which hides both the repeats of a drawing
// and what a better predictor needs. The parameters are the bytes in a row and in a pixel.
#include <algorithm>
#include <cstdlib>
#include <utility>
#include <vector>
#include "model/split/samples/png_filters.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

enum Stream : u8 { kFilters, kRest, kPixels, kStreamCount };
Parts apply(View data, const ArrayShape& shape) {
  const size_t length = shape.unit();
  const size_t rows = data.size() / (length + 1);
  Parts parts{{}, std::vector<Bytes>(kStreamCount), {{Kind::kMap}, {Kind::kMap}, {Kind::kArray, shape}}};
  put_varint(parts.parameters, length);
  put_varint(parts.parameters, shape.point_size());
  u8* const pixels = parts.streams[kPixels].reset(rows * length);
  const Bytes zeros(rows == 0 ? 0 : length, 0);
  for (size_t y = 0; y < rows; ++y) {
    const u8* const filtered = &data[y * (length + 1)];
    u8* const row = pixels + y * length;
    parts.streams[kFilters].push_back(filtered[0]);
    png::unfilter_row(filtered, y == 0 ? View(zeros) : View(row - length, length), shape.point_size(), row);
  }
  parts.streams[kRest].append(data.subspan(rows * (length + 1)));
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  if (!sample.forced && sample.type.kind != Kind::kScanlines) return {};
  const ArrayShape shape =
      sample.type.kind == Kind::kScanlines ? sample.type.shape : ArrayShape{.element = 1, .channels = 3, .row = 20};
  return {[shape](View data) { return apply(data, shape); }};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  ByteReader settings(parameters);
  const size_t length = settings.varint(UINT32_MAX);
  const size_t pixel = settings.varint(length);
  require(pixel != 0, "a pixel has no bytes");
  std::vector<ByteReader> in = readers_of(streams);
  const Bytes zeros(std::min(length, out.room()), 0);
  for (View above = zeros; out.room() > length;) {
    const u8 filter = in[kFilters].byte();
    const View row = in[kPixels].take(length);
    out.put(filter);
    u8* const filtered = out.claim(length);
    png::predict_row(filter, row.data(), std::exchange(above, row), pixel,
                     [=](size_t i, u8 prediction) { filtered[i] = row[i] - prediction; });
  }
  out.put(in[kRest].take(out.room()));
}

}  // namespace

Split scanlines_split() {
  return {.use = Use::kPrefilter, .takes = {Kind::kScanlines}, .propose = propose, .undo = undo};
}

}  // namespace kbzip

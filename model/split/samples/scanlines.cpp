// PNG's rows without their filters. A filter subtracts a simple prediction, which hides both the repeats of a drawing
// and what a better predictor needs. The parameters are the bytes in a row and in a pixel.
#include <algorithm>
#include <cstdlib>
#include <utility>
#include <vector>
#include "model/split/split.hpp"

namespace kbzip {
namespace {

enum Stream : u8 { kFilters, kRest, kPixels, kStreamCount };
enum Filter : u8 { kNone, kLeft, kAbove, kAverage, kPaeth };

u8 paeth(int left, int above, int corner) {
  const int from_left = std::abs(above - corner);
  const int from_above = std::abs(left - corner);
  const int from_corner = std::abs(left + above - 2 * corner);
  return from_left <= from_above && from_left <= from_corner ? left : from_above <= from_corner ? above : corner;
}

/// Calls `use(i, prediction)` for each byte of `row`, which needs to be right only before `i`.
template <class Use>
void predict_row(u8 filter, const u8* row, View above, size_t pixel, Use&& use) {
  const auto with = [&](auto predict) {
    for (size_t i = 0; i < std::min(pixel, above.size()); ++i) use(i, predict(0, above[i], 0));
    for (size_t i = pixel; i < above.size(); ++i) use(i, predict(row[i - pixel], above[i], above[i - pixel]));
  };
  if (filter == kLeft) return with([](int left, int, int) { return left; });
  if (filter == kAbove) return with([](int, int up, int) { return up; });
  if (filter == kAverage) return with([](int left, int up, int) { return (left + up) / 2; });
  if (filter == kPaeth) return with([](int left, int up, int corner) { return paeth(left, up, corner); });
  with([](int, int, int) { return 0; });
}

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
    predict_row(filtered[0], row, y == 0 ? View(zeros) : View(row - length, length), shape.point_size(),
                [=](size_t i, u8 prediction) { row[i] = filtered[i + 1] + prediction; });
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
    predict_row(filter, row.data(), std::exchange(above, row), pixel,
                [=](size_t i, u8 prediction) { filtered[i] = row[i] - prediction; });
  }
  out.put(in[kRest].take(out.room()));
}

}  // namespace

Split scanlines_split() {
  return {.use = Use::kPrefilter, .takes = {Kind::kScanlines}, .propose = propose, .undo = undo};
}

}  // namespace kbzip

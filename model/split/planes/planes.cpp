// Binary arrays and fixed-size records as one stream for each byte of the record.
#include <optional>
#include <string>

#include "model/split/planes/plane_layout.hpp"
#include "model/split/planes/stride.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

enum Flags : u8 { kBigEndian = 1, kDifference = 2 };
static_assert(kMaxStride <= kMaxStreams);

/// The parameters end with the bytes before the first record and after the last.
Parts apply(View data, PlaneLayout layout) {
  layout.shape.offset = std::min<size_t>(layout.shape.offset, data.size());
  const size_t count = (data.size() - layout.shape.offset) / layout.width();
  Parts parts{{}, std::vector<Bytes>(layout.width())};
  parts.parameters.push_back((layout.shape.big_endian ? kBigEndian : 0) | (layout.difference ? kDifference : 0));
  for (const size_t value : {layout.shape.element, layout.shape.row, layout.shape.offset})
    put_varint(parts.parameters, value);
  parts.parameters.append(data.first(layout.shape.offset));
  parts.parameters.append(data.subspan(layout.shape.offset + count * layout.width()));
  with_element_type(layout, [&]<class Element>(Element) {
    Array<Element> buffer(count);
    Element* const residuals = buffer.data();
    for (size_t at = 0; at < layout.width(); at += sizeof(Element)) {
      compute_residuals(layout, data.data() + layout.shape.offset, count, at, residuals);
      for (size_t byte = 0; byte < sizeof(Element); ++byte) {
        u8* plane = parts.streams[at + byte].extend(count);
        for (size_t i = 0; i < count; ++i) plane[i] = static_cast<u8>(residuals[i] >> (8 * byte));
      }
    }
  });
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  std::vector<PlaneLayout> layouts = guess_plane_layouts(sample);
  if (sample.forced && layouts.empty()) layouts.push_back({records_of(4)});
  std::vector<Transform> transforms;
  transforms.reserve(layouts.size());
  for (const PlaneLayout& layout : layouts)
    transforms.emplace_back([layout](View data) { return apply(data, layout); });
  return transforms;
}

PlaneLayout read_layout(ByteReader& in, size_t width) {
  const u8 flags = in.byte();
  const size_t element = in.varint(8);
  require(flags <= (kBigEndian | kDifference) && std::has_single_bit(element) && width % element == 0,
          "a planes split has an impossible layout");
  PlaneLayout layout{records_of(width, element), (flags & kDifference) != 0};
  layout.shape.big_endian = (flags & kBigEndian) != 0;
  layout.shape.row = in.varint(UINT32_MAX);
  layout.shape.offset = in.varint(UINT32_MAX);
  return layout;
}

template <class Element>
void restore_elements(const PlaneLayout& layout, Streams planes, size_t count, u8* out) {
  Array<Element> buffer(count, 0);
  Element* const values = buffer.data();
  for (size_t byte = 0; byte < sizeof(Element); ++byte) {
    const u8* plane = planes[byte].data();
    for (size_t i = 0; i < count; ++i) values[i] |= static_cast<Element>(Element{plane[i]} << (8 * byte));
  }
  if (layout.difference) {
    for (size_t i = 0; i < count; ++i) values[i] = unzigzag(values[i]);
    for (const size_t lag : {layout.shape.row, 1U}) {
      for (size_t i = lag; lag != 0 && i < count; ++i) values[i] += values[i - lag];
    }
  }
  const size_t width = layout.width();
  const bool big_endian = layout.shape.big_endian;
  for (size_t i = 0; i < count; ++i) store(out + i * width, reorder(values[i], big_endian));
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  ByteReader settings(parameters);
  const PlaneLayout layout = read_layout(settings, streams.size());
  out.put(settings.take(layout.shape.offset));
  size_t count = out.room() / layout.width();
  for (const View plane : streams) count = std::min(count, plane.size());
  u8* records = out.claim(count * layout.width());
  with_element_type(layout, [&]<class Element>(Element) {
    for (size_t at = 0; count != 0 && at < layout.width(); at += sizeof(Element)) {
      restore_elements<Element>(layout, streams.subspan(at), count, records + at);
    }
  });
  require(out.room() < layout.width(), "a plane is too short");
  out.put(settings.rest());
}

std::optional<Guess> sniff(View zone) {
  constexpr size_t kProbe = 2 * kKiB;
  constexpr size_t kWidest = 128;
  const size_t stride = find_stride(zone, kProbe, kWidest);
  return stride == 0 ? std::nullopt : std::optional(Guess{Kind::kArray, stride});
}

bool only_moves(View parameters) { return !parameters.empty() && (parameters[0] & kDifference) == 0; }

}  // namespace

Split planes_split() {
  return {.takes = {Kind::kUnknown, Kind::kArray},
          .makes = {Kind::kPlane, Kind::kPlane},
          .propose = propose,
          .undo = undo,
          .only_moves = only_moves,
          .explain = [](View) { return std::string("binary records"); },
          .detector = {.sniff = sniff, .sniffs_for = Kind::kArray}};
}

}  // namespace kbzip

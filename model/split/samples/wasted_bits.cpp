// Samples whose lowest bits are all 0, as when 16-bit sound is stored in 24 bits. A prediction would fill those bits
// with noise, so they are dropped first. See docs/format/samples.md.
#include <bit>

#include "model/split/samples/array_guess.hpp"

namespace kbzip {
namespace {

enum Stream : u8 { kRest, kSamples, kStreamCount };
constexpr u32 kWidestSample = 4;

/// The byte of a sample that has this significance.
size_t place_of(size_t significance, const ArrayShape& shape) {
  return shape.big_endian ? shape.element - 1 - significance : significance;
}

u32 sample_at(const u8* bytes, const ArrayShape& shape) {
  u32 value = 0;
  for (size_t i = 0; i < shape.element; ++i) value |= u32{bytes[place_of(i, shape)]} << (8 * i);
  return value;
}

View whole_samples(View data, const ArrayShape& shape) {
  data = slice(data, shape.offset, data.size());
  return data.first(data.size() / shape.element * shape.element);
}

/// Fewer than a sample has.
unsigned count_wasted_bits(View samples, const ArrayShape& shape) {
  u32 used = 0;
  for (size_t at = 0; at < samples.size() && used % 2 == 0; at += shape.element) used |= sample_at(&samples[at], shape);
  return used == 0 ? 0 : std::countr_zero(used);
}

u32 narrowed_size(const ArrayShape& shape, unsigned wasted) { return shape.element - wasted / 8; }

Parts apply(View data, const ArrayShape& shape) {
  const View head = slice(data, 0, shape.offset);
  const View samples = whole_samples(data, shape);
  const unsigned wasted = count_wasted_bits(samples, shape);
  const ArrayShape narrow{narrowed_size(shape, wasted), shape.channels, shape.row, shape.slab, shape.number};
  Parts parts{{}, std::vector<Bytes>(kStreamCount), {{Kind::kMap}, {Kind::kArray, narrow}}};
  for (const size_t field : {size_t{shape.element}, size_t{shape.big_endian}, size_t{wasted}, head.size()})
    put_varint(parts.parameters, field);
  parts.streams[kRest].append(head);
  parts.streams[kRest].append(data.subspan(head.size() + samples.size()));
  const unsigned spare_bits = 32 - shape.bits();
  for (size_t at = 0; at < samples.size(); at += shape.element) {
    const u32 at_the_top = sample_at(&samples[at], shape) << spare_bits;
    const i64 value = shape.number == Number::kUnsigned ? i64{at_the_top} : i64{static_cast<i32>(at_the_top)};
    const i64 narrowed = value >> (spare_bits + wasted);
    std::memcpy(parts.streams[kSamples].extend(narrow.element), &narrowed, narrow.element);
  }
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  for (const ArrayShape& shape : samples::shapes_of(sample)) {
    const bool is_integers =
        shape.element >= 2 && shape.element <= kWidestSample && !shape.is_float() && shape.padding == 0;
    if (is_integers && count_wasted_bits(whole_samples(sample.bytes, shape), shape) != 0)
      return {[shape](View data) { return apply(data, shape); }};
  }
  if (!sample.forced) return {};
  return {[](View data) { return apply(data, {.element = 2}); }};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  ByteReader settings(parameters);
  const ArrayShape shape{.element = static_cast<u32>(settings.varint(kWidestSample)),
                         .big_endian = settings.varint(1) != 0};
  const u64 wasted = settings.varint();
  require(wasted < shape.bits(), "samples have no bits left");
  std::vector<ByteReader> in = readers_of(streams);
  out.put(in[kRest].take(settings.varint()));
  const ArrayShape narrow{narrowed_size(shape, wasted)};
  while (out.room() >= shape.element) {
    const u32 value = sample_at(in[kSamples].take(narrow.element).data(), narrow) << wasted;
    u8* const bytes = out.claim(shape.element);
    for (size_t i = 0; i < shape.element; ++i) bytes[place_of(i, shape)] = value >> (8 * i);
  }
  out.put(in[kRest].take(out.room()));
}

}  // namespace

Split wasted_bits_split() { return {.takes = {Kind::kUnknown, Kind::kArray}, .propose = propose, .undo = undo}; }

}  // namespace kbzip

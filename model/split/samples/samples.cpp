// Sound, pictures and grids as their differences from a prediction that is fitted to them.
#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>
#include "model/split/samples/array_guess.hpp"
#include "model/split/samples/headers/headers.hpp"
#include "model/split/samples/strip.hpp"

namespace kbzip {
namespace {

using namespace samples;

/// kSide has each strip's lengths and weights. kRest has the bytes before, between and after the samples.
enum Stream : u8 { kSide, kRest, kResiduals, kStreamCount };

// More channels than this are more likely the fields of a record.
constexpr size_t kMostGuessedChannels = 4;

/// Where the whole units lie in `size` bytes, and their strips.
struct Strips {
  Strips(const Scheme& scheme, size_t size)
      : unit(scheme.shape.unit()),
        begin(std::min(size_t{scheme.shape.offset}, size)),
        end(begin + (size - begin) / unit * unit),
        length(scheme.strip / scheme.points_in_unit() * unit),
        count(divide_up(end - begin, length)) {}

  template <class Byte>
  [[nodiscard]] std::span<Byte> of(std::span<Byte> data, size_t strip) const {
    return slice(data.first(end), begin + strip * length, length);
  }

  size_t unit;
  size_t begin;
  size_t end;
  size_t length;
  size_t count;
};

Parts apply(View data, const Scheme& scheme, const Environment& environment) {
  const Strips strips(scheme, data.size());
  std::vector<CodedStrip> coded(strips.count);
  environment.executor->for_each(
      strips.count, [&](size_t i) { coded[i] = encode_strip(scheme, strips.of(data, i), fit_for(environment)); });

  const ArrayShape residuals{.element = static_cast<u32>(scheme.residual_size()), .row = scheme.shape.row};
  Parts parts{{},
              std::vector<Bytes>(kStreamCount),
              {{Kind::kMap}, {Kind::kMap}, {scheme.form == Form::kBits ? Kind::kOpaque : Kind::kResiduals, residuals}}};
  write_scheme(parts.parameters, scheme);
  for (CodedStrip& strip : coded) {
    put_varint(parts.streams[kSide], strip.residuals.size());
    put_varint(parts.streams[kSide], strip.weights.size());
    parts.streams[kSide].append(strip.weights);
    parts.streams[kResiduals].append(std::exchange(strip.residuals, {}));
  }
  parts.streams[kRest].append(data.first(strips.begin));
  const size_t padding = scheme.shape.padding;
  for (size_t end = strips.begin + strips.unit; padding != 0 && end <= strips.end; end += strips.unit)
    parts.streams[kRest].append(data.subspan(end - padding, padding));
  parts.streams[kRest].append(data.subspan(strips.end));
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  std::vector<ArrayShape> shapes = shapes_of(sample);
  const size_t most_channels = sample.type.shape.element != 0 ? kMaxChannels : kMostGuessedChannels;
  // Floats of 32 bits rise and fall with the integers that their bits make. Shorter ones are weights, which do neither.
  std::erase_if(shapes, [=](const ArrayShape& shape) {
    return shape.element > 4 || shape.channels > most_channels || (shape.is_float() && shape.element != 4);
  });
  if (shapes.empty() && sample.forced) shapes.push_back({.element = 2});
  const Environment environment = sample.environment;
  std::vector<Transform> transforms;
  for (const ArrayShape& shape : shapes) {
    for (const Form form : {Form::kBits, Form::kIntegers}) {
      // Block sorting can do well on residuals of one byte, where a drawing repeats them.
      const bool suits =
          form == Form::kBits ? !environment.models_residuals : environment.models_residuals || shape.element == 1;
      if (!suits) continue;
      transforms.emplace_back([scheme = usual_scheme(shape, form, fit_for(environment)), environment](View data) {
        return apply(data, scheme, environment);
      });
    }
  }
  return transforms;
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& executor) {
  require_stream_count(streams, kStreamCount);
  ByteReader settings(parameters);
  const Scheme scheme = read_scheme(settings);
  const Strips strips(scheme, out.room());
  const MutableView data(ByteWriter(out).claim(0), out.room());
  std::vector<ByteReader> in = readers_of(streams);
  out.put(in[kRest].take(strips.begin));

  // The strips that are whole are written even if a later one is not.
  std::vector<std::pair<View, View>> coded;
  survives([&] {
    while (coded.size() < strips.count) {
      const View residuals = in[kResiduals].take(in[kSide].varint());
      coded.emplace_back(in[kSide].take(in[kSide].varint()), residuals);
    }
  });
  executor.for_each(coded.size(),
                    [&](size_t i) { decode_strip(scheme, coded[i].first, coded[i].second, strips.of(data, i)); });
  const size_t end = std::min(strips.end, strips.begin + coded.size() * strips.length);
  while (scheme.shape.padding != 0 && out.written() < end) {
    out.claim(strips.unit - scheme.shape.padding);
    out.put(in[kRest].take(scheme.shape.padding));
  }
  out.claim(end - out.written());
  require(coded.size() == strips.count, "residuals end early");
  out.put(in[kRest].take(out.room()));
}

u64 undo_memory(View parameters, size_t size) {
  // Samples take four bytes each, and their margins and residuals up to twice that again.
  constexpr u64 kBytesPerSample = 12;
  ByteReader settings(parameters);
  u64 samples = 0;
  survives([&] { samples = size / read_scheme(settings).shape.element; });
  return kBytesPerSample * samples / 2;
}

std::string explain(View parameters) {
  ByteReader settings(parameters);
  const ArrayShape shape = read_scheme(settings).shape;
  const std::string bits = std::to_string(8 * shape.element) + "-bit ";
  const std::string channels = std::to_string(shape.channels) + " channels";
  if (shape.row == 0)
    return bits + (shape.channels == 1 ? "mono" : shape.channels == 2 ? "stereo" : "samples, " + channels);
  return bits + (shape.channels == 1 ? "grid" : "picture, " + channels) + ", " + std::to_string(shape.row) + " wide";
}

}  // namespace

Split samples_split() {
  return {.takes = {Kind::kUnknown, Kind::kArray},
          .propose = propose,
          .undo = undo,
          .undo_memory = undo_memory,
          .explain = explain,
          .detector = {.signatures = header_signatures(), .find = find_arrays}};
}

}  // namespace kbzip

// Interleaved kinds of line, each kind in a stream of its own. Stream 0 is the map of kinds. It is arithmetic coded
// here, because move-to-front and Huffman codes waste a tenth on so few symbols.
#include <string>

#include "base/range_coder.hpp"
#include "model/split/lines/line_classes.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

/// Codes a class as bits, each predicted from the bits above it and the two classes before.
class MapModel {
 public:
  explicit MapModel(size_t classes) : bits_(std::bit_width(classes - 1)) { probabilities_.fill(0x8000); }

  template <class Coder>
  u32 code(Coder& coder, u32 line_class) {
    u32 node = 1;
    for (unsigned bit = bits_; bit-- > 0;) {
      u16& probability = probabilities_[history_ * kMaxLineClasses + node];
      const bool one = coder.code((line_class >> bit & 1U) != 0, probability);
      probability += one ? (0xFFFF - probability) >> kRate : -(probability >> kRate);
      node = 2 * node + (one ? 1 : 0);
    }
    line_class = node - (1U << bits_);
    history_ = history_ % kMaxLineClasses * kMaxLineClasses + line_class;
    return line_class;
  }

 private:
  static constexpr unsigned kRate = 7;
  std::array<u16, kMaxLineClasses * kMaxLineClasses * kMaxLineClasses> probabilities_;
  unsigned bits_;
  size_t history_ = 0;
};

Parts apply(View data, const LineClassifier& classifier) {
  Parts parts{{}, std::vector<Bytes>(1 + classifier.classes())};
  RangeEncoder map(parts.streams[0]);
  MapModel model(classifier.classes());
  while (!data.empty()) {
    const View line = first_line(data);
    parts.streams[1 + model.code(map, classifier.classify(line))].append(line);
    data = data.subspan(line.size());
  }
  map.finish();
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  // A container's parts are often near copies of each other. Parting their lines costs the context mixer its long
  // matches, which no trial on a sample shows.
  if (sample.environment.strength == Strength::kStrongest && sample.environment.is_in_container && !sample.forced)
    return {};
  std::vector<Transform> transforms;
  for (const LineClassifier& classifier : LineClassifier::train(sample.bytes, sample.forced)) {
    transforms.emplace_back([classifier](View data) { return apply(data, classifier); });
  }
  return transforms;
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require(streams.size() >= 2 && streams.size() <= 1 + kMaxLineClasses,
          "a lines split has the wrong number of streams");
  std::vector<ByteReader> classes = readers_of(streams.subspan(1));
  RangeDecoder map(streams[0]);
  MapModel model(classes.size());
  while (out.room() > 0) {
    const u32 line_class = model.code(map, 0);
    require(line_class < classes.size(), "a line belongs to no stream");
    const View line = first_line(classes[line_class].rest());
    out.copy(classes[line_class], line.size());
    require(out.room() == 0 || (!line.empty() && line.back() == '\n'), "a stream of lines ends early");
  }
}

}  // namespace

Split lines_split() {
  return {.takes = {Kind::kUnknown, Kind::kProse, Kind::kRecords},
          .makes = {Kind::kMap, Kind::kLines},
          .propose = propose,
          .undo = undo,
          .explain = [](View) { return std::string("lines of several kinds"); }};
}

}  // namespace kbzip

// XML, HTML and JSON as values by their tag or key. It is stored as records are.
#include <optional>
#include <vector>

#include "model/split/markup/cutters.hpp"
#include "model/split/markup/dialect.hpp"
#include "model/split/records/decoder.hpp"
#include "model/split/records/encoder.hpp"

namespace kbzip {
namespace {

using markup::Dialect;
using records::Origin;

size_t record_size(View text) {
  // The keys of a smaller object are all different, so its values find their columns without its help.
  constexpr size_t kSmallestElement = 256;
  const size_t size = markup::dialect_of(text) == Dialect::kJson ? markup::json_element_size(text) : 0;
  return size < kSmallestElement ? 0 : size;
}

std::vector<Transform> propose(const Sample& sample) {
  const auto with = [&](records::CutText (*cut)(View), Origin origin) {
    return std::vector<Transform>{
        [=, environment = sample.environment](View data) { return records::encode(cut(data), origin, environment); }};
  };
  const Dialect dialect = markup::dialect_of(sample.bytes);
  if (dialect == Dialect::kJsonLines) return with(markup::cut_json_lines, Origin::kJsonLines);
  if (dialect == Dialect::kJson) {
    std::vector<Transform> transforms = with(markup::cut_json, Origin::kJson);
    if (record_size(sample.bytes) != 0) transforms.push_back(with(markup::cut_json_elements, Origin::kJson)[0]);
    return transforms;
  }
  if (dialect == Dialect::kXml || sample.forced) return with(markup::cut_xml, Origin::kXml);
  return {};
}

std::optional<Guess> sniff(View zone) {
  const Dialect dialect = markup::dialect_of(zone);
  if (dialect == Dialect::kNone) return std::nullopt;
  return Guess{Kind::kMarkup, 1, dialect == Dialect::kXml ? 1U : 2U};
}

}  // namespace

Split markup_split() {
  return {.takes = {Kind::kUnknown, Kind::kMarkup, Kind::kRecords},
          .propose = propose,
          .undo = records::undo,
          .undo_memory = records::undo_memory,
          .explain = records::explain,
          .record_size = record_size,
          .detector = {.sniff = sniff, .sniffs_for = Kind::kMarkup}};
}

}  // namespace kbzip

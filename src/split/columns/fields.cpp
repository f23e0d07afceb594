// Delimited text as one stream for each column or group of columns. A cell keeps the separator or newline that
// ends it, so ragged rows, titles and blank lines need no map.
#include "split/columns/column_groups.hpp"
#include "split/registry.hpp"

namespace kbzip {
namespace {

size_t next_column(size_t column, Cell cell, size_t columns) {
  return cell.end == Cell::kNewline ? 0 : std::min(column + 1, columns - 1);
}

/// The parameters are the separator, then each column's stream.
Parts apply(View data, u8 separator, View stream_of) {
  Parts parts{{}, std::vector<Bytes>(*std::max_element(stream_of.begin(), stream_of.end()) + 1)};
  parts.parameters.push_back(separator);
  parts.parameters.append(stream_of);
  for (size_t column = 0; !data.empty();) {
    constexpr size_t kWide = 16;
    const Cell cell = first_cell(data, separator);
    Bytes& stream = parts.streams[stream_of[column]];
    if (cell.length <= kWide && data.size() >= kWide) {
      stream.reserve(stream.size() + kWide);
      std::memcpy(stream.extend(cell.length), data.data(), kWide);
    } else {
      stream.append(data.first(cell.length));
    }
    data = data.subspan(cell.length);
    column = next_column(column, cell, stream_of.size());
  }
  return parts;
}

std::vector<Transform> propose(View sample, bool forced) {
  const std::optional<TableShape> shape = find_table_shape(sample.subspan(sample.size() / 4), 200);
  if (!shape && !forced) return {};
  const u8 separator = shape ? shape->separator : ',';
  std::vector<Transform> transforms;
  for (const std::vector<u8>& streams : shape ? group_columns(sample, *shape) : std::vector<std::vector<u8>>{{0, 1}}) {
    transforms.emplace_back([separator, streams](View data) { return apply(data, separator, streams); });
  }
  return transforms;
}

void undo(View parameters, Streams streams, ByteWriter& out) {
  require(parameters.size() >= 2, "a table has no columns");
  const u8 separator = parameters[0];
  const View stream_of = parameters.subspan(1);
  require(*std::max_element(stream_of.begin(), stream_of.end()) < streams.size(), "a column has no stream");
  std::vector<ByteReader> in = readers_of(streams);
  for (size_t column = 0; out.room() > 0;) {
    ByteReader& stream = in[stream_of[column]];
    const Cell cell = first_cell(stream.rest(), separator);
    out.copy(stream, cell.length);
    require(cell.end != Cell::kOutOfText || out.room() == 0, "a column ends early");
    column = next_column(column, cell, stream_of.size());
  }
}

}  // namespace

Split fields_split() { return {SplitId::kFields, "fields", kSplitColumns, propose, undo}; }

}  // namespace kbzip

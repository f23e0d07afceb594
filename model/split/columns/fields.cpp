// Delimited text as one stream for each column or group of columns. A cell keeps the separator or newline that
// ends it, so ragged rows, titles and blank lines need no map.
#include <algorithm>
#include <optional>
#include <string>
#include "model/split/columns/column_groups.hpp"
#include "model/split/split.hpp"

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

std::vector<Transform> propose(const Sample& sample) {
  const std::optional<TableShape> shape = find_table_shape(sample.bytes.subspan(sample.bytes.size() / 4), 200);
  if (!shape && !sample.forced) return {};
  const u8 separator = shape ? shape->separator : ',';
  std::vector<Transform> transforms;
  for (const std::vector<u8>& streams :
       shape ? group_columns(sample.bytes, *shape) : std::vector<std::vector<u8>>{{0, 1}}) {
    transforms.emplace_back([separator, streams](View data) { return apply(data, separator, streams); });
  }
  return transforms;
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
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

std::string explain(View parameters) {
  return "table, " + std::to_string(parameters.size() - std::min<size_t>(parameters.size(), 1)) + " columns";
}

std::optional<Guess> sniff(View zone) {
  constexpr size_t kProbe = 2 * kKiB;
  constexpr size_t kRows = 12;
  constexpr size_t kRichInDigits = 8;  // One byte in so many.
  constexpr size_t kPoorInDigits = 16;
  constexpr size_t kFewestReturns = 5;
  const View probe = slice(zone, zone.size() / 3, kProbe);
  u32 count = 0;
  for (const u8 byte : probe) count += is_digit(byte) ? 1 : 0;
  const size_t digits = count;
  std::optional<TableShape> table = find_table_shape(slice(zone, zone.size() / 3, 2 * kProbe), kRows);
  // Prose and code often have the same number of spaces or commas in a few lines running.
  if (table && (table->separator == ' ' || table->columns < 3) && digits * kPoorInDigits < probe.size()) table.reset();
  if (table) return Guess{Kind::kRecords, 1, static_cast<u32>(table->columns << 8U | table->separator)};
  const bool has_bare_returns = find_byte(probe, 0, '\n') == probe.size() &&
                                static_cast<size_t>(std::count(probe.begin(), probe.end(), '\r')) >= kFewestReturns;
  if (has_bare_returns || digits * kRichInDigits > probe.size()) return Guess{Kind::kRecords};
  return std::nullopt;
}

}  // namespace

Split fields_split() {
  return {.takes = {Kind::kUnknown, Kind::kRecords, Kind::kTemplate},
          .propose = propose,
          .undo = undo,
          .explain = explain,
          .detector = {.sniff = sniff, .sniffs_for = Kind::kRecords}};
}

}  // namespace kbzip

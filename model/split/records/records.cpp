// Tables, logs and dumps as typed columns, some of them given another.
#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>
#include "model/split/columns/table.hpp"
#include "model/split/records/cutters.hpp"
#include "model/split/records/decoder.hpp"
#include "model/split/records/encoder.hpp"

namespace kbzip {
namespace {

using records::Origin;

bool has_tuples(View probe) {
  constexpr size_t kBytesPerTuple = kKiB;
  return (count_of(probe, "),(") + count_of(probe, "),\n(") + count_of(probe, "),\r\n(") +
          count_of(probe, "\nINSERT ")) *
             kBytesPerTuple >
         probe.size() + kBytesPerTuple;
}

/// A dump's tables differ, so that only a part of the sample may look like one.
std::optional<TableShape> find_table(View sample) {
  constexpr size_t kRows = 100;
  for (const size_t eighths : {2, 5, 0}) {
    if (const std::optional<TableShape> shape = find_table_shape(sample.subspan(sample.size() / 8 * eighths), kRows))
      return shape;
  }
  return std::nullopt;
}

/// Whether many rows have another number of cells than the one before, and not by a few at the end.
bool has_interleaved_tables(View sample, u8 separator) {
  constexpr size_t kRows = 200;
  size_t changes = 0;
  size_t rows = 0;
  size_t before = 0;
  for (size_t at = 0; at < sample.size() && rows < kRows; ++rows) {
    const View line = sample.subspan(at, find_byte(sample, at, '\n') - at);
    const size_t width = std::ranges::count(line, separator);
    changes += std::max(width, before) * 2 > std::min(width, before) * 3 && std::min(width, before) != 0 ? 1 : 0;
    before = width;
    at += line.size() + 1;
  }
  return changes * 8 > rows;
}

std::vector<Transform> propose(const Sample& sample) {
  const Environment environment = sample.environment;
  const View text = sample.bytes;
  using records::Tables;
  const auto table = [&](u8 separator, Tables tables = Tables::kOne) {
    return Transform([=](View data) {
      return records::encode(records::cut_table(data, separator, tables), Origin::kTable, environment);
    });
  };
  if (has_tuples(slice(text, text.size() / 3, 16 * kKiB)))
    return {[=](View data) { return records::encode(records::cut_tuples(data), Origin::kTuples, environment); }};

  if (sample.type.kind == Kind::kNames)
    return {[=](View data) { return records::encode(records::cut_numbered(data), Origin::kNumbered, environment); }};

  // The samples of a VCF have more colons and commas than tabs.
  if (count_of(slice(text, text.size() / 3, 64 * kKiB), "\tGT:") > 1) return {table('\t')};
  const std::optional<TableShape> shape = find_table(text);
  // Colons and spaces part the fields of logs too, which have rules of their own. So does the comma in a time.
  const bool is_plain_table =
      shape && shape->separator != ' ' && shape->separator != ':' && (shape->columns > 2 || shape->separator != ',');
  if (is_plain_table)
    return {
        table(shape->separator, has_interleaved_tables(text, shape->separator) ? Tables::kInterleaved : Tables::kOne)};
  std::vector<Transform> transforms;
  if (const std::optional<records::WordRules> rules = records::guess_word_rules(text)) {
    transforms.emplace_back([rules = *rules, environment](View data) {
      return records::encode(records::cut_words(data, rules), rules.is_padded ? Origin::kPadded : Origin::kLog,
                             environment);
    });
  }
  if (shape && shape->separator != ' ' && (transforms.empty() || shape->separator == ','))
    transforms.push_back(table(shape->separator));
  for (const u8 separator : as_view(",\t|;")) {
    if (transforms.empty() && has_interleaved_tables(text, separator))
      transforms.push_back(table(separator, Tables::kInterleaved));
  }
  if (transforms.empty() && sample.forced) transforms.push_back(table(','));
  return transforms;
}

/// Whether nearly all lines have a time near their start.
bool is_log(View probe) {
  constexpr size_t kReach = 64;
  constexpr size_t kFewestLines = 4;
  size_t lines = 0;
  size_t timed = 0;
  for (size_t at = find_byte(probe, 0, '\n') + 1; at + kReach < probe.size() && lines <= 2 * timed + 1;
       at = find_byte(probe, at, '\n') + 1) {
    const View start = probe.subspan(at, kReach);
    const size_t colon = find_byte(start, 1, ':');
    ++lines;
    timed += colon + 3 < kReach && is_digit(start[colon - 1]) && is_digit(start[colon + 1]) ? 1 : 0;
  }
  return timed >= kFewestLines && timed * 4 >= lines * 3;
}

std::optional<Guess> sniff(View zone) {
  const View probe = slice(zone, zone.size() / 3, 4 * kKiB);
  return is_log(probe) || (count_of(slice(probe, 0, kKiB), "'") > 4 && has_tuples(probe))
             ? std::optional(Guess{Kind::kRecords})
             : std::nullopt;
}

}  // namespace

Split records_split() {
  return {.takes = {Kind::kUnknown, Kind::kRecords, Kind::kNames},
          .propose = propose,
          .undo = records::undo,
          .undo_memory = records::undo_memory,
          .explain = records::explain,
          .learns = true,
          .detector = {.sniff = sniff, .sniffs_for = Kind::kRecords}};
}

}  // namespace kbzip

#include "model/split/records/encoder.hpp"

#include <array>
#include <cassert>
#include <memory>
#include <vector>
#include "model/split/records/methods.hpp"
#include "model/split/residuals/byte_code.hpp"

namespace kbzip::records {
namespace {

// A shorter part would not get a block of its own.
constexpr size_t kOwnStreamFrom = 2 * kKiB;

void code_shapes(const CutText& text, Parts& parts) {
  u32 known = 0;
  for (const u32 shape : text.records) {
    put_residual(parts.streams[kShapeCodes], shape == known ? 0 : shape + 1);
    if (shape != known) continue;
    ++known;
    parts.streams[kShapes].append(text.shapes[shape]);
    parts.streams[kShapes].push_back(kEnd);
  }
}

}  // namespace

Parts encode(CutText text, Origin origin, const Environment& environment) {
  text.end_record();
  std::vector<std::unique_ptr<ColumnCoder>> coders(text.columns.size());
  environment.executor->for_each(coders.size(), [&](size_t i) { coders[i] = std::make_unique<ColumnCoder>(text, i); });
  const std::vector<Method> methods = choose_methods(text, coders, environment);
  std::vector<CodedColumn> coded(coders.size());
  std::vector<Bytes> descriptions(coders.size());
  environment.executor->for_each(coders.size(), [&](size_t i) {
    coded[i] = coders[i]->code(methods[i], SIZE_MAX);
    coders[i]->describe(methods[i], descriptions[i]);
    coders[i].reset();
  });

  Parts parts;
  for (const Kind kind : {Kind::kSideTable, Kind::kCells, Kind::kMap, Kind::kMap, Kind::kMap, Kind::kMap, Kind::kCells})
    parts.add({}, {kind});
  assert(parts.streams.size() == kFirstOwn);
  code_shapes(text, parts);
  size_t cells = 0;
  for (size_t i = 0; i < coded.size(); ++i) {
    cells += text.columns[i].cells.size();
    parts.streams[kDirectory].append(descriptions[i]);
    for (size_t part = 0; part < kPartCount; ++part) {
      Bytes& bytes = coded[i][part];
      const bool is_pooled = bytes.size() < kOwnStreamFrom;
      put_varint(parts.streams[kDirectory], is_pooled ? bytes.size() + 1 : 0);
      if (is_pooled) {
        parts.streams[kFirstPool + part].append(bytes);
      } else {
        parts.add(std::move(bytes), {part == kText                                   ? Kind::kCells
                                     : part == kCodes && is_noisy(methods[i].coding) ? Kind::kOpaque
                                                                                     : Kind::kMap});
      }
    }
  }
  for (const size_t number : {static_cast<size_t>(origin), coded.size(), text.records.size(), cells})
    put_varint(parts.parameters, number);
  return parts;
}

std::string explain(View parameters) {
  constexpr std::array kOrigins{"table",      "log",  "padded table", "SQL rows",
                                "JSON Lines", "JSON", "XML",          "numbered lines"};
  ByteReader in(parameters);
  const std::string origin = kOrigins[in.varint(kOrigins.size() - 1)];
  return origin + ", " + std::to_string(in.varint()) + " columns";
}

}  // namespace kbzip::records

// Takes numbers out of tables, logs and JSON. Stream 0 is the text with a marker and a slot's number in each
// number's place, and every slot has a stream of differences.
#include <string>

#include "base/histogram.hpp"
#include "model/split/columns/number_scanner.hpp"
#include "model/split/columns/number_slots.hpp"
#include "model/split/columns/table.hpp"
#include "model/split/residuals/byte_code.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

// A slot is written as its number plus this, so that the first 128 cannot be taken for a separator or a quote.
constexpr u8 kFirstSlot = 0x80;
constexpr u8 kLiteralMarker = kFirstSlot - 1;

class Extractor {
 public:
  Extractor(std::vector<NumberSlot> slots, NumberHints hints, u8 marker)
      : slots_(std::move(slots)), hints_(hints), marker_(marker) {
    for (size_t i = 0; i < slots_.size(); ++i) index_[find(slots_[i].key)] = i + 1;
  }

  Parts operator()(View data) const {
    Parts parts{describe(), std::vector<Bytes>(1 + slots_.size())};
    Bytes& text = parts.streams[0];
    text.reserve(data.size());
    std::array<u64, kMaxSlots + 1> latest{};
    size_t copied = 0;
    size_t stray = find_byte(data, 0, marker_);
    const auto copy_up_to = [&](size_t end) {
      for (; stray < end; stray = find_byte(data, copied, marker_)) {
        text.append(data.subspan(copied, stray + 1 - copied));
        text.push_back(kLiteralMarker);
        copied = stray + 1;
      }
      text.append(data.subspan(copied, end - copied));
    };
    NumberScanner scanner(data, hints_);
    for (NumberToken token; scanner.next(token);) {
      const u8 number = index_[find(token.key)];
      const std::optional<u64> value = number == 0 ? std::nullopt : slots_[number - 1].format.value_of(token.numeral);
      if (!value) continue;
      copy_up_to(token.begin);
      copied = token.end;
      put_fixed<u16>(text, marker_ | static_cast<u8>(kFirstSlot + number - 1) << 8U);
      put_residual(parts.streams[number], zigzag(*value - latest[slots_[number - 1].reference]));
      latest[number] = *value;
    }
    copy_up_to(data.size());
    return parts;
  }

 private:
  [[nodiscard]] size_t find(u32 key) const {
    size_t at = key * 0x9E3779B1U >> 22U;
    while (index_[at] != 0 && slots_[index_[at] - 1].key != key) at = (at + 1) % index_.size();
    return at;
  }

  [[nodiscard]] Bytes describe() const {
    Bytes parameters(1, marker_);
    for (const auto& [key, format, reference] : slots_) {
      parameters.append(std::array<u8, 6>{format.scale, format.min_decimals, format.min_width, format.point,
                                          static_cast<u8>(format.notation), reference});
    }
    return parameters;
  }

  std::vector<NumberSlot> slots_;
  std::array<u8, 1024> index_{};  // Open addressing, from a key to its slot + 1.
  NumberHints hints_;
  u8 marker_;
};

std::vector<Transform> propose(const Sample& sample) {
  const Histogram counts = count_bytes(slice(sample.bytes, 0, 32 * kKiB));
  // The rarest control character: never part of a number or of a table's punctuation.
  const auto marker = static_cast<u8>(std::min_element(&counts[1], &counts['\t']) - counts.data());
  const std::optional<TableShape> shape = find_table_shape(sample.bytes.subspan(sample.bytes.size() / 4), 200);
  NumberHints hints = shape ? hints_for_table(sample.bytes, shape->separator) : NumberHints();
  SlotChoice choice = choose_slots(sample.bytes, hints);
  // JSON and logs can pass for tables, and their words may still name the numbers better.
  if (shape && (counts[':'] + counts['=']) > counts['\n']) {
    if (SlotChoice by_words = choose_slots(sample.bytes, {}); by_words.bits_saved > choice.bits_saved) {
      choice = std::move(by_words);
      hints = {};
    }
  }
  std::vector<Transform> transforms;
  if (choice.all.size() > choice.predictable.size() || sample.forced)
    transforms.emplace_back(Extractor(choice.all, hints, marker));
  if (!choice.predictable.empty()) transforms.emplace_back(Extractor(choice.predictable, hints, marker));
  return transforms;
}

NumberSlot read_slot(ByteReader& in, size_t slots) {
  const View field = in.take(6);
  require(field[0] <= kMaxDigits && field[1] <= field[0] && field[2] >= 1 && field[2] <= kMaxDigits &&
              field[4] <= static_cast<u8>(Notation::kLowerHex) && field[5] <= slots,
          "a number format is impossible");
  return {0, {field[0], field[1], field[2], field[3], static_cast<Notation>(field[4])}, field[5]};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  ByteReader settings(parameters);
  const u8 marker = settings.byte();
  std::vector<NumberSlot> slots(streams.size() - 1);
  for (NumberSlot& slot : slots) slot = read_slot(settings, slots.size());
  std::vector<ByteReader> in = readers_of(streams);
  ByteReader text = in[0];
  std::array<u64, kMaxSlots + 1> latest{};
  std::array<u8, 2 * NumberFormat::kLongest> spelling{};
  u8* const spelling_end = &spelling[NumberFormat::kLongest];
  for (;;) {
    out.copy(text, find_byte(text.rest(), 0, marker));
    if (out.room() == 0) return;
    const u8 code = text.take(2)[1];
    if (code == kLiteralMarker) {
      out.put(marker);
      continue;
    }
    const size_t number = static_cast<u8>(code - kFirstSlot) + 1;
    require(number <= slots.size(), "a number has no slot");
    const NumberSlot& slot = slots[number - 1];
    latest[number] = latest[slot.reference] + unzigzag(read_residual(in[number]));
    const u8* start = slot.format.spell(latest[number], spelling_end);
    ByteReader digits({start, spelling.data() + spelling.size()});
    out.copy(digits, spelling_end - start);
  }
}

}  // namespace

Split numbers_split() {
  return {.takes = {Kind::kUnknown, Kind::kRecords, Kind::kMarkup, Kind::kLines},
          .makes = {Kind::kTemplate, Kind::kMap},
          .propose = propose,
          .undo = undo,
          .explain = [](View) { return std::string("text with numbers"); }};
}

}  // namespace kbzip

#include "model/split/records/form.hpp"
#include "base/digits.hpp"

#include <cstring>
#include <string_view>

namespace kbzip::records {
namespace {

constexpr std::string_view kMonths = "JanFebMarAprMayJunJulAugSepOctNovDec";
constexpr u8 kMonthNotation = 4;

/// Reads a field leniently. Spelling the result shows whether it was right.
u64 take_field(const Field& field, View& text) {
  if (field.is_month) {
    const unsigned month = month_at(text);
    text = slice(text, 3, text.size());
    return month;
  }
  size_t at = 0;
  u64 value = 0;
  if (field.format.notation >= Notation::kUpperHex) {
    read_digits<16>(text, at, value);
    text = text.subspan(at);
    return value;
  }
  const bool is_negative = !text.empty() && text[0] == '-';
  at = is_negative ? 1 : 0;
  read_digits(text, at, value);
  unsigned missing = field.format.scale;
  if (missing != 0 && at < text.size() && text[at] == field.format.point) {
    ++at;
    missing -= read_digits(slice(text, 0, at + missing), at, value);
  }
  text = text.subspan(at);
  value *= kPowersOfTen[missing];
  return is_negative ? 0 - value : value;
}

u8* put_before(u8* end, std::string_view text) {
  return text.empty() ? end : std::copy_backward(text.begin(), text.end(), end);
}

void put_affix(Bytes& out, std::string_view text) {
  out.push_back(text.size());
  out.append(as_view(text));
}

std::string read_affix(ByteReader& in) { return std::string(as_text(in.take(in.varint(kLongestAffix)))); }

}  // namespace

unsigned month_at(View text) {
  if (text.size() < 3 || text[0] < 'A' || text[0] > 'S') return 0;
  for (size_t month = 0; month < 12; ++month) {
    if (std::memcmp(text.data(), &kMonths[3 * month], 3) == 0) return month + 1;
  }
  return 0;
}

std::optional<u64> Form::value_of(View text) const {
  View rest = text;
  u64 value = 0;
  for (const Field& field : fields) {
    if (rest.size() < field.prefix.size()) return std::nullopt;
    rest = rest.subspan(field.prefix.size());
    value += field.weight * take_field(field, rest);
  }
  Buffer buffer;
  if (rest.size() != suffix.size() || !same_bytes(spell(value, buffer), text)) return std::nullopt;
  return value;
}

View Form::spell(u64 value, Buffer& buffer) const {
  u8* const end = buffer.data() + buffer.size();
  u8* start = put_before(end, suffix);
  for (auto field = fields.rbegin(); field != fields.rend(); ++field) {
    u64 own = field->weight == 1 ? value : value / field->weight;
    if (field->radix != 0) own %= field->radix;
    start =
        field->is_month ? put_before(start, kMonths.substr((own + 11) % 12 * 3, 3)) : field->format.spell(own, start);
    start = put_before(start, field->prefix);
  }
  return {start, end};
}

void write_form(Bytes& out, const Form& form) {
  out.push_back(form.fields.size());
  for (const Field& field : form.fields) {
    const NumberFormat& format = field.format;
    put_affix(out, field.prefix);
    out.append(std::array<u8, 5>{format.scale, format.min_decimals, format.min_width, format.point,
                                 field.is_month ? kMonthNotation : static_cast<u8>(format.notation)});
    put_varint(out, field.weight);
    put_varint(out, field.radix);
  }
  put_affix(out, form.suffix);
}

Form read_form(ByteReader& in) {
  Form form;
  form.fields.resize(in.varint(kMaxFields));
  for (Field& field : form.fields) {
    field.prefix = read_affix(in);
    const View bytes = in.take(5);
    field.is_month = bytes[4] == kMonthNotation;
    field.format = {bytes[0], bytes[1], bytes[2], bytes[3], static_cast<Notation>(bytes[4] % kMonthNotation)};
    field.weight = in.varint();
    field.radix = in.varint();
    require(bytes[0] <= kMaxDigits && bytes[1] <= bytes[0] && bytes[2] <= kMaxDigits && bytes[4] <= kMonthNotation &&
                field.weight != 0,
            "a number format is impossible");
  }
  form.suffix = read_affix(in);
  return form;
}

}  // namespace kbzip::records

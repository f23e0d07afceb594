// Floats that were decimals, such as 21.37, as the integers that they are a power of ten away from. Any other word is
// an exception, and stays as it is.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <utility>
#include <vector>
#include "model/split/columns/number_format.hpp"
#include "model/split/floats/words.hpp"

namespace kbzip {
namespace {

using floats::Words;

/// kExceptions starts with the number of decimals. Then it has a gap and a word for each, and a last gap.
enum Stream : u8 { kExceptions, kIntegers, kStreamCount };

constexpr unsigned kMostDecimals = 9;

/// The bits of the float that is nearest to `integer` / 10^`decimals`, found without floating point.
u64 nearest_float(i32 integer, unsigned decimals, unsigned bits) {
  if (integer == 0) return 0;
  const unsigned fraction_bits = bits == 32 ? 23 : 52;
  const int bias = bits == 32 ? 127 : 1023;
  const u64 magnitude = std::abs(i64{integer});
  const u64 divisor = kPowersOfTen[decimals];
  // The power of two at or just below the quotient.
  int exponent = static_cast<int>(std::bit_width(magnitude)) - static_cast<int>(std::bit_width(divisor));
  if (exponent >= 0 ? magnitude < divisor << exponent : magnitude << -exponent < divisor) --exponent;
  const int shift = static_cast<int>(fraction_bits) - exponent;
  const __uint128_t numerator = __uint128_t{magnitude} << std::max(shift, 0);
  const u64 denominator = divisor << std::max(-shift, 0);
  auto mantissa = static_cast<u64>(numerator / denominator);
  const u64 twice_remainder = 2 * (static_cast<u64>(numerator) - mantissa * denominator);
  if (twice_remainder > denominator || (twice_remainder == denominator && mantissa % 2 != 0)) ++mantissa;
  // The mantissa's leading 1 adds to the exponent, as does any carry out of it.
  return (integer < 0 ? u64{1} << (bits - 1) : 0) |
         ((static_cast<u64>(exponent + bias - 1) << fraction_bits) + mantissa);
}

std::optional<i32> integer_for(u64 word, unsigned decimals, unsigned bits) {
  const double value = bits == 32 ? std::bit_cast<float>(static_cast<u32>(word)) : std::bit_cast<double>(word);
  const double scaled = value * static_cast<double>(kPowersOfTen[decimals]);
  if (!(std::fabs(scaled) < INT32_MAX)) return std::nullopt;
  const auto integer = static_cast<i32>(scaled + (scaled < 0 ? -0.5 : 0.5));
  return nearest_float(integer, decimals, bits) == word ? std::optional(integer) : std::nullopt;
}

Parts apply(View data, const Words& words, unsigned decimals) {
  Bytes exceptions(1, decimals);
  Bytes integers;
  i32 latest = 0;
  size_t gap = 0;
  for (size_t i = 0, count = words.count_in(data.size()); i < count; ++i, ++gap) {
    const u64 word = words.get(data, i);
    const std::optional<i32> integer = integer_for(word, decimals, words.bits());
    // An exception repeats the integer before it, which keeps the rows in line and disturbs no prediction.
    latest = integer.value_or(latest);
    put_fixed(integers, latest);
    if (integer) continue;
    put_varint(exceptions, std::exchange(gap, SIZE_MAX));
    put_varint(exceptions, word);
  }
  put_varint(exceptions, gap);
  Parts parts{words.describe(data), {}};
  parts.add(std::move(exceptions), {Kind::kMap});
  parts.add(std::move(integers), words.integers(Number::kSigned));
  return parts;
}

/// The fewest that give nearly all the words that any number of decimals gives, if that is most of them.
std::optional<unsigned> count_decimals(View bytes, const Words& words) {
  constexpr size_t kProbes = 128;
  // Any 32-bit float is near a decimal with seven digits, which says nothing.
  constexpr i32 kLargestTelling = 1 << 21U;
  const size_t count = words.count_in(bytes.size());
  std::array<size_t, kMostDecimals + 1> fitting{};
  for (size_t i = 0; i < kProbes && count != 0; ++i) {
    for (unsigned decimals = 0; decimals <= kMostDecimals; ++decimals) {
      const std::optional<i32> integer = integer_for(words.get(bytes, i * count / kProbes), decimals, words.bits());
      fitting[decimals] +=
          integer && *integer != 0 && (words.element == 8 || std::abs(*integer) < kLargestTelling) ? 1 : 0;
    }
  }
  const size_t most = *std::ranges::max_element(fitting);
  if (most * 2 < kProbes) return std::nullopt;
  return std::ranges::find_if(fitting, [=](size_t fit) { return fit + 1 >= most; }) - fitting.begin();
}

std::vector<Transform> propose(const Sample& sample) {
  std::optional<Words> array = floats::floats_of(sample);
  if (!array || (array->element == 2 && !sample.forced)) return {};
  array->element = std::max(array->element, 4U);
  const std::optional<unsigned> decimals = count_decimals(sample.bytes, *array);
  if (!decimals && !sample.forced) return {};
  return {[array = *array, decimals = decimals.value_or(2)](View data) { return apply(data, array, decimals); }};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  ByteReader settings(parameters);
  const Words words = Words::begin_undoing(settings, out);
  require(words.element != 2, "floats have an impossible size");
  ByteReader exceptions(streams[kExceptions]);
  ByteReader integers(streams[kIntegers]);
  const unsigned decimals = exceptions.varint(kMostDecimals);
  while (out.room() >= words.element) {
    for (size_t gap = exceptions.varint(); gap > 0; --gap)
      words.put(out, nearest_float(integers.fixed<i32>(), decimals, words.bits()));
    if (out.room() < words.element) break;
    integers.fixed<i32>();
    words.put(out, exceptions.varint(UINT64_MAX >> (64 - words.bits())));
  }
  out.put(settings.rest());
}

}  // namespace

Split decimals_split() {
  return {.takes = {Kind::kUnknown, Kind::kArray}, .propose = propose, .undo = undo, .explain = [](View parameters) {
            return floats::explain_words(parameters, " that are decimals");
          }};
}

}  // namespace kbzip

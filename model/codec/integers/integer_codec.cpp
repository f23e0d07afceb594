// A value's high part is coded in unary, each step by how large its neighbours were. The next bit is modelled too, and
// the lower ones are so close to even that they are stored as they are.
#include "model/codec/integers/integer_codec.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <span>
#include "base/low_bits.hpp"
#include "base/range_coder.hpp"
#include "model/codec/additive_mixer.hpp"

namespace kbzip::integers {
namespace {

constexpr u32 kLongestUnary = 18;
constexpr size_t kLevels = 160;

/// Four levels for each power of two.
u32 level_of(u64 value) {
  const unsigned width = std::bit_width(value | 4U);
  return 4 * (width - 3) + (value >> (width - 3));
}

struct PlainWriter {
  u64 code(u64 value, unsigned count) {
    value &= (u64{1} << count) - 1;
    bits.put(value, count);
    return value;
  }
  LowBitWriter bits;
};

struct PlainReader {
  u64 code(u64 /*unknown*/, unsigned count) { return bits.take(count); }
  LowBitReader bits;
};

class Model {
 public:
  /// `near` and `far` are what the value is expected to be, in sixteenths, from a few neighbours and from many.
  template <class Coder, class Plain>
  [[gnu::always_inline]] u32 code(Coder& coder, Plain& plain, u32 value, u64 near, u64 far) {
    const u64 expected = (near + far) / 2;
    const unsigned low_bits = std::bit_width(expected >> 5U);
    Steps& by_both = by_both_[level_of(expected)];
    Steps& by_each = by_each_[std::min(level_of(near >> low_bits), 31U)][std::min(level_of(far >> low_bits), 31U)];
    const u64 wanted = u64{value} >> low_bits;
    u64 high = 0;
    while (high < kLongestUnary && code_branch<7, 7>(coder, high < wanted, {&by_both[high], &by_each[high]})) ++high;
    if (high == kLongestUnary) return plain.code(value, plain.code(std::bit_width(value) - 1, 5) + 1);
    if (low_bits == 0) return high;
    const bool next =
        code_mixed<8>(coder, (value >> (low_bits - 1) & 1U) != 0, {&next_bits_[level_of(expected)][high]});
    return (2 * high + (next ? 1 : 0)) << (low_bits - 1) | plain.code(value, low_bits - 1);
  }

 private:
  using Steps = std::array<Weight, kLongestUnary>;

  std::array<Steps, kLevels> by_both_{};
  std::array<std::array<Steps, 32>, 32> by_each_{};
  std::array<Steps, kLevels> next_bits_{};
};

/// A decoder fills `values` as it goes, and an encoder leaves it alone.
template <class Integer, class Coder, class Plain, class Byte>
void code_values(Coder& coder, Plain& plain, Byte* values, size_t count, size_t row) {
  const auto model = std::make_unique<Model>();
  const auto at = [=](size_t index) { return u64{load<Integer>(values + index * sizeof(Integer))}; };
  u64 quick = 0;  // Means of the latest 8 or so and of the latest 64, in sixteenths and in 64ths.
  u64 slow = 0;
  for (size_t i = 0; i < count; ++i) {
    u64 near = quick;
    u64 far = slow / 4;
    if (row >= 3 && i >= 2 * row) {
      near = 5 * at(i - 1) + 5 * at(i - row) + 3 * at(i - row - 1) + 3 * at(i - row + 1);
      far = quick / 2 + 2 * (at(i - 2 * row) + at(i - row + 2) + at(i - row - 2) + at(i - 2 * row + 1));
    }
    const auto value = static_cast<Integer>(model->code(coder, plain, Coder::kEncodes ? at(i) : 0, near, far));
    if constexpr (!Coder::kEncodes) store(values + i * sizeof(Integer), value);
    quick += 2 * u64{value} - (quick + 7) / 8;
    slow += value - (slow + 63) / 64;
  }
}

template <class Coder, class Plain, class Byte>
void code_block(Coder& coder, Plain& plain, std::span<Byte> block, size_t width, size_t row) {
  if (width == 1) code_values<u8>(coder, plain, block.data(), block.size(), row);
  if (width == 2) code_values<u16>(coder, plain, block.data(), block.size() / 2, row);
  if (width == 4) code_values<u32>(coder, plain, block.data(), block.size() / 4, row);
}

}  // namespace

Bytes encode(View block, const ArrayShape& shape) {
  const size_t width = shape.element == 2 || shape.element == 4 ? shape.element : 1;
  Bytes modelled;
  RangeEncoder coder(modelled);
  PlainWriter plain;
  code_block(coder, plain, block, width, shape.row);
  coder.finish();
  const Bytes bits = plain.bits.finish();

  Bytes packed(1, width);
  put_varint(packed, shape.row);
  packed.append(block.last(block.size() % width));
  put_varint(packed, bits.size());
  packed.append(bits);
  packed.append(modelled);
  return packed;
}

void decode(View packed, MutableView block) {
  ByteReader in(packed);
  const size_t width = in.byte();
  require(width == 1 || width == 2 || width == 4, "integers have an impossible size");
  const size_t row = in.varint(UINT32_MAX);
  const View tail = in.take(block.size() % width);
  std::ranges::copy(tail, block.last(tail.size()).begin());
  PlainReader plain{LowBitReader(in.take(in.varint()))};
  RangeDecoder coder(in.rest());
  code_block(coder, plain, block, width, row);
  coder.finish();
  require(divide_up(plain.bits.position(), 8) == plain.bits.bytes().size(), "integers do not use up their bits");
}

}  // namespace kbzip::integers

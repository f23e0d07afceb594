// What the splits for floats share: an array read as whole numbers of 2, 4 or 8 bytes. None of them computes with
// floats when it decodes, so every bit comes back, those of a NaN too.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include "model/split/samples/array_guess.hpp"

namespace kbzip::floats {

/// The numbers of an array of this shape, as words.
struct Words : ArrayShape {
  [[nodiscard]] size_t count_in(size_t bytes) const { return (bytes - std::min<size_t>(offset, bytes)) / element; }

  [[nodiscard]] u64 get(View data, size_t index) const {
    const u8* const at = &data[offset + index * element];
    const u64 word = element == 4 ? load<u32>(at) : element == 8 ? load<u64>(at) : load<u16>(at);
    return big_endian ? __builtin_bswap64(word) >> (64 - bits()) : word;
  }

  void put(ByteWriter& out, u64 word) const {
    if (big_endian) word = __builtin_bswap64(word) >> (64 - bits());
    element == 4   ? store<u32>(out.claim(4), word)
    : element == 8 ? store<u64>(out.claim(8), word)
                   : store<u16>(out.claim(2), word);
  }

  /// The parameters: the size, the byte order, and the bytes before the first word and after the last.
  [[nodiscard]] Bytes describe(View data) const {
    const View head = slice(data, 0, offset);
    Bytes parameters(
        View(std::array<u8, 3>{static_cast<u8>(element), big_endian ? u8{1} : u8{0}, static_cast<u8>(head.size())}));
    parameters.append(head);
    parameters.append(data.subspan(head.size() + count_in(data.size()) * element));
    return parameters;
  }

  /// Writes the bytes before the first word, and leaves `parameters` at those after the last.
  static Words begin_undoing(ByteReader& parameters, ByteWriter& out) {
    const Words words{
        {.element = parameters.byte(), .big_endian = parameters.varint(1) != 0, .offset = parameters.byte()}};
    require(words.element == 2 || words.element == 4 || words.element == 8, "floats have an impossible size");
    out.put(parameters.take(words.offset));
    return words;
  }
  /// For 32-bit integers that stand for the words.
  [[nodiscard]] StreamType integers(Number kind) const { return {Kind::kArray, {4, channels, row, slab, kind}}; }
};

/// The sample's floats, if it may have any. There is always an answer if it is forced.
std::optional<Words> floats_of(const Sample& sample);

std::string explain_words(View parameters, const char* how);

}  // namespace kbzip::floats

#include <array>
#include <cstdlib>
#include <map>
#include <vector>
#include "base/digits.hpp"
#include "model/split/samples/headers/headers.hpp"

namespace kbzip::samples {

void read_pnm(View file, StatedArrays& arrays) {
  constexpr size_t kLongestHeader = kKiB;
  if (file[0] != 'P' || (file[1] != '5' && file[1] != '6') || file[2] > ' ') return;
  const View header = slice(file, 0, kLongestHeader);
  std::vector<u64> numbers;  // The width, the height and the largest value.
  size_t at = 2;
  while (numbers.size() < 3 && at < header.size()) {
    if (is_digit(header[at])) read_digits(header, at, numbers.emplace_back());
    at = at < header.size() && header[at] == '#' ? find_byte(header, at, '\n') : at + 1;
  }
  if (numbers.size() < 3 || numbers[0] > INT32_MAX) return;
  const ArrayShape shape{.element = numbers[2] > UINT8_MAX ? 2U : 1U,
                         .channels = file[1] == '6' ? 3U : 1U,
                         .row = static_cast<u32>(numbers[0]),
                         .big_endian = true};
  arrays.push_back({at, product_of(std::array<u64, 2>{shape.unit(), numbers[1]}), shape});
}

void read_bmp(View file, StatedArrays& arrays) {
  enum Compression : u8 { kNone = 0, kBitFields = 3 };
  constexpr u64 kShortestInfoHeader = 40;
  const FieldReader in(file, std::endian::little);
  if (in.text(0, 2) != "BM" || in.number(14, 4) < kShortestInfoHeader) return;
  const u64 depth = in.number(28, 2);
  if ((in.number(30, 4) != kNone && in.number(30, 4) != kBitFields) || (depth != 8 && depth != 24 && depth != 32))
    return;
  ArrayShape shape{.element = 1, .channels = static_cast<u32>(depth / 8), .row = static_cast<u32>(in.number(18, 4))};
  shape.padding = (0 - shape.unit()) % 4;
  // A picture that is stored from the top has a negative height.
  const u64 height = std::abs(i64{static_cast<i32>(in.number(22, 4))});
  arrays.push_back({in.number(10, 4), product_of(std::array<u64, 2>{shape.unit(), height}), shape});
}

void read_tiff(View file, StatedArrays& arrays) {
  enum Tag : u16 {
    kWidth = 256,
    kHeight,
    kBits,
    kCompression,
    kStripOffsets = 273,
    kChannels = 277,
    kPlanar = 284,
    kSampleFormat = 339
  };
  constexpr u64 kEntrySize = 12;
  constexpr u64 kShortType = 3;
  constexpr size_t kMostPages = 4096;
  const FieldReader in(file, file[0] == 'M' ? std::endian::big : std::endian::little);
  if ((in.text(0, 2) != "II" && in.text(0, 2) != "MM") || in.number(2, 2) != 42) return;
  u64 directory = in.number(4, 4);
  for (size_t page = 0; page < kMostPages && directory != 0; ++page) {
    std::map<u64, u64> first_values{{kBits, 1}, {kCompression, 1}, {kChannels, 1}, {kPlanar, 1}, {kSampleFormat, 1}};
    const u64 end = directory + 2 + kEntrySize * in.number(directory, 2);
    for (u64 entry = directory + 2; entry < end; entry += kEntrySize) {
      const u64 tag = in.number(entry, 2);
      const size_t size = in.number(entry + 2, 2) == kShortType ? 2 : 4;
      const bool is_in_place = size * in.number(entry + 4, 4) <= 4;
      if (tag == kWidth || tag == kHeight || tag == kStripOffsets || first_values.contains(tag))
        first_values[tag] = in.number(is_in_place ? entry + 8 : in.number(entry + 8, 4), size);
    }
    // Strips nearly always follow each other.
    if (first_values[kCompression] == 1 && first_values[kBits] % 8 == 0 && first_values.contains(kStripOffsets)) {
      const u64 format = first_values[kSampleFormat];
      const ArrayShape shape{.element = static_cast<u32>(first_values[kBits] / 8),
                             .channels = static_cast<u32>(first_values[kPlanar] == 1 ? first_values[kChannels] : 1),
                             .row = static_cast<u32>(first_values[kWidth]),
                             .number = format == 3   ? Number::kFloat
                                       : format == 2 ? Number::kSigned
                                                     : Number::kUnsigned,
                             .big_endian = file[0] == 'M'};
      arrays.push_back(
          {first_values[kStripOffsets],
           product_of(std::array<u64, 4>{shape.element, first_values[kChannels], shape.row, first_values[kHeight]}),
           shape});
    }
    // Only going forwards ends a ring of pages, and keeps the time linear.
    directory = in.number(end, 4) >= end ? in.number(end, 4) : 0;
  }
}

}  // namespace kbzip::samples

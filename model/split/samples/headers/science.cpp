// FITS and NetCDF's classic formats. Both are big-endian.
#include <algorithm>
#include <array>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>
#include "model/split/samples/headers/headers.hpp"

namespace kbzip::samples {
namespace {

class NetcdfHeader {
 public:
  explicit NetcdfHeader(View file) : in_(file, std::endian::big), offset_size_(file[3] == 1 ? 4 : 8) {}

  void read(StatedArrays& arrays) {
    const u64 records = next();
    std::vector<u64> lengths;
    for (u64 left = list_length(); left > 0; --left) {
      skip_padded(next());
      lengths.push_back(next());
    }
    skip_attributes();

    // Variables whose first dimension has length 0 take turns, a record at a time. Together they are one array.
    std::optional<StatedArray> largest;
    u64 records_begin = UINT64_MAX;
    u64 record_size = 0;
    for (u64 left = list_length(); left > 0; --left) {
      skip_padded(next());
      std::vector<u64> dimensions;
      for (u64 rank = next(); rank > 0; --rank) {
        const u64 number = next();
        require(number < lengths.size(), "a variable has no such dimension");
        dimensions.push_back(lengths[number]);
      }
      skip_attributes();
      const ArrayShape element = element_of(next());
      const u64 size = next();
      const u64 offset = next(offset_size_);
      if (dimensions.empty() || dimensions[0] != 0) {
        arrays.push_back({offset, size, shape_in(element, dimensions)});
        continue;
      }
      records_begin = std::min(records_begin, offset);
      record_size += size;
      if (!largest || size > largest->size) largest = {offset, size, shape_in(element, dimensions)};
    }
    if (!largest) return;
    if (largest->shape.row != 0 && largest->shape.slab == 0 && record_size % largest->shape.point_size() == 0)
      largest->shape.slab = std::min<u64>(record_size / largest->shape.point_size(), UINT32_MAX);
    arrays.push_back({records_begin, product_of(std::array{records, record_size}), largest->shape});
  }

 private:
  static ArrayShape element_of(u64 type) {
    constexpr std::array<u32, 7> kSizes{0, 1, 1, 2, 4, 4, 8};
    constexpr u64 kFirstFloat = 5;
    require(type >= 1 && type < kSizes.size(), "a type is unknown");
    return {
        .element = kSizes[type], .number = type >= kFirstFloat ? Number::kFloat : Number::kSigned, .big_endian = true};
  }

  u64 next(size_t size = 4) { return in_.number(std::exchange(at_, at_ + size), size); }
  void skip_padded(u64 size) { at_ += divide_up(size, 4) * 4; }

  /// After the tag that says what the list holds.
  u64 list_length() {
    next();
    return next();
  }

  void skip_attributes() {
    for (u64 left = list_length(); left > 0; --left) {
      skip_padded(next());
      const u64 element = element_of(next()).element;
      skip_padded(element * next());
    }
  }

  FieldReader in_;
  size_t offset_size_;
  u64 at_ = 4;
};

}  // namespace

void read_netcdf(View file, StatedArrays& arrays) {
  if (starts_with(file, as_view("CDF\x01")) || starts_with(file, as_view("CDF\x02"))) NetcdfHeader(file).read(arrays);
}

void read_fits(View file, StatedArrays& arrays) {
  constexpr u64 kCard = 80;
  constexpr u64 kRecord = 2880;
  constexpr size_t kValueBegin = 10;
  constexpr size_t kValueSize = 20;
  const FieldReader in(file, std::endian::big);
  for (u64 at = 0; at + kCard <= file.size() && (in.text(at, 9) == "SIMPLE  =" || in.text(at, 9) == "XTENSION=");) {
    const bool is_image = at == 0 || in.text(at + kValueBegin, 6) == "'IMAGE";
    ArrayShape element{.big_endian = true};
    std::vector<u64> dimensions;
    u64 heap = 0;
    for (; in.text(at, 4) != "END "; at += kCard) {
      const std::string_view card = in.text(at, kCard);
      const std::string_view value = card.substr(kValueBegin, kValueSize);
      const std::vector<u64> numbers = numbers_in(value);
      if (numbers.empty()) continue;
      if (card.starts_with("BITPIX ")) {
        element.element = numbers[0] / 8;
        element.number = value.find('-') != std::string_view::npos ? Number::kFloat
                         : numbers[0] == 8                         ? Number::kUnsigned
                                                                   : Number::kSigned;
      }
      if (card.starts_with("NAXIS") && is_digit(card[5])) dimensions.push_back(numbers[0]);
      if (card.starts_with("PCOUNT ")) heap = std::min<u64>(numbers[0], UINT32_MAX);
    }
    std::ranges::reverse(dimensions);
    at = divide_up(at + kCard, kRecord) * kRecord;
    const u64 size = dimensions.empty() ? 0 : product_of(std::array<u64, 2>{element.element, product_of(dimensions)});
    if (is_image) arrays.push_back({at, size, shape_in(element, dimensions)});
    at += divide_up(size + heap, kRecord) * kRecord;
  }
}

}  // namespace kbzip::samples

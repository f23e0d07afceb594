// NumPy and safetensors, whose headers are text.
#include <algorithm>
#include <string_view>
#include <vector>
#include "model/split/samples/headers/headers.hpp"

namespace kbzip::samples {
namespace {

/// The text between `open` and `close`, the first after `key`.
std::string_view value_after(std::string_view text, std::string_view key, char open, char close) {
  const size_t at = text.find(key);
  const size_t begin = at == std::string_view::npos ? at : text.find(open, at + key.size());
  if (begin == std::string_view::npos) return {};
  return text.substr(begin + 1, text.find(close, begin + 1) - begin - 1);
}

}  // namespace

void read_numpy(View file, StatedArrays& arrays) {
  const FieldReader in(file, std::endian::little);
  if (in.text(0, 6) != "\x93NUMPY") return;
  const size_t length_size = file[6] == 1 ? 2 : 4;
  constexpr u64 kLongestHeader = 4 * kKiB;
  const std::string_view header = in.text(8 + length_size, std::min(kLongestHeader, in.number(8, length_size)));
  const std::string_view type = value_after(header, "'descr':", '\'', '\'');
  if (type.size() != 3 || std::string_view("iuf").find(type[1]) == std::string_view::npos) return;
  std::vector<u64> dimensions = numbers_in(value_after(header, "'shape':", '(', ')'));
  if (header.find("'fortran_order': True") != std::string_view::npos) std::ranges::reverse(dimensions);
  const ArrayShape element{.element = static_cast<u32>(type[2] - '0'),
                           .number = type[1] == 'f'   ? Number::kFloat
                                     : type[1] == 'i' ? Number::kSigned
                                                      : Number::kUnsigned,
                           .big_endian = type[0] == '>'};
  arrays.push_back(
      {8 + length_size + header.size(), element.element * product_of(dimensions), shape_in(element, dimensions)});
}

void read_safetensors(View file, StatedArrays& arrays) {
  constexpr size_t kLengthSize = 8;
  const FieldReader in(file, std::endian::little);
  if (in.text(kLengthSize, 2) != "{\"" || in.number(0, kLengthSize) > file.size()) return;
  const std::string_view header = in.text(kLengthSize, in.number(0, kLengthSize));
  StatedArrays tensors;
  for (size_t at = 0; at < header.size();) {
    const std::string_view entry = header.substr(at, header.find('}', at) - at);
    at += entry.size() + 1;
    const std::string_view type = value_after(entry, "\"dtype\"", '"', '"');
    const std::vector<u64> bits = numbers_in(type);
    const std::vector<u64> offsets = numbers_in(value_after(entry, "\"data_offsets\"", '[', ']'));
    if (bits.empty() || offsets.size() != 2 || offsets[0] > offsets[1] || offsets[0] > file.size()) continue;
    const Number number = type[0] == 'B'   ? Number::kBrainFloat
                          : type[0] == 'F' ? Number::kFloat
                          : type[0] == 'I' ? Number::kSigned
                                           : Number::kUnsigned;
    tensors.push_back({kLengthSize + header.size() + offsets[0],
                       std::min<u64>(offsets[1] - offsets[0], UINT32_MAX),
                       {.element = static_cast<u32>(bits[0] / 8), .number = number}});
  }
  // Weights do not follow from their neighbours, so rows do not matter, and tensors of one type are one array.
  std::ranges::sort(tensors, {}, &StatedArray::offset);
  for (const StatedArray& tensor : tensors) {
    if (!arrays.empty() && arrays.back().shape == tensor.shape &&
        arrays.back().offset + arrays.back().size == tensor.offset) {
      arrays.back().size += tensor.size;
    } else {
      arrays.push_back(tensor);
    }
  }
}

}  // namespace kbzip::samples

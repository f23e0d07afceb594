// Reads the layout of arrays from the headers of their files. A layout is only a hint that a trial confirms.
#pragma once

#include <span>
#include <string_view>
#include <vector>
#include "base/field_reader.hpp"
#include "model/split/detector.hpp"

namespace kbzip::samples {

struct StatedArray {
  u64 offset;  ///< In the file.
  u64 size;    ///< It may reach past the end of what is at hand.
  ArrayShape shape;
};

using StatedArrays = std::vector<StatedArray>;

/// Each takes a file from its first byte. It finds nothing in one of another kind, and may report damage.
void read_wav(View file, StatedArrays& arrays);
void read_aiff(View file, StatedArrays& arrays);
void read_pnm(View file, StatedArrays& arrays);
void read_bmp(View file, StatedArrays& arrays);
void read_tiff(View file, StatedArrays& arrays);
void read_numpy(View file, StatedArrays& arrays);
void read_fits(View file, StatedArrays& arrays);
void read_netcdf(View file, StatedArrays& arrays);
void read_safetensors(View file, StatedArrays& arrays);

/// The shape of numbers like `element` in these dimensions, of which the last varies fastest.
ArrayShape shape_in(ArrayShape element, std::span<const u64> dimensions);

/// The whole numbers in `text`, whatever stands between them.
std::vector<u64> numbers_in(std::string_view text);

/// Their product, or UINT32_MAX if that is more.
u64 product_of(std::span<const u64> factors);

std::vector<std::string_view> header_signatures();
std::vector<Region> find_arrays(const Scan& scan);

}  // namespace kbzip::samples

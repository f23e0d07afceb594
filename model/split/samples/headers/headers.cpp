#include "model/split/samples/headers/headers.hpp"
#include "base/digits.hpp"

#include <algorithm>
#include <set>

namespace kbzip::samples {
namespace {

using namespace std::string_view_literals;

// A shorter array is not worth its cuts.
constexpr size_t kShortestArray = 2 * kKiB;
// Longer rows would not fit into a sample.
constexpr size_t kWidestUnit = kMiB;

bool is_usable(const ArrayShape& shape) {
  constexpr u32 kMostChannels = 256;
  return shape.element >= 1 && shape.element <= 8 && shape.channels >= 1 && shape.channels <= kMostChannels &&
         (shape.element <= 4 || shape.element == 8);
}

}  // namespace

ArrayShape shape_in(ArrayShape shape, std::span<const u64> all_dimensions) {
  constexpr u64 kMostChannels = 4;
  std::vector<u64> dimensions;
  std::copy_if(all_dimensions.rbegin(), all_dimensions.rend(), std::back_inserter(dimensions),
               [](u64 length) { return length > 1; });
  if (dimensions.size() > 1 && dimensions[0] <= kMostChannels) {
    shape.channels = dimensions[0];
    dimensions.erase(dimensions.begin());
  }
  if (dimensions.size() > 1) shape.row = product_of(std::span(dimensions).first(1));
  if (dimensions.size() > 2) shape.slab = product_of(std::span(dimensions).first(2));
  return shape;
}

std::vector<u64> numbers_in(std::string_view text) {
  std::vector<u64> numbers;
  for (size_t i = 0; i < text.size(); ++i) {
    if (is_digit(text[i])) read_digits(as_view(text), i, numbers.emplace_back());
  }
  return numbers;
}

u64 product_of(std::span<const u64> factors) {
  u64 product = 1;
  for (const u64 factor : factors) product = std::min<u64>(product * std::min<u64>(factor, UINT32_MAX), UINT32_MAX);
  return product;
}

std::vector<std::string_view> header_signatures() {
  // The other kinds have no signature worth the name, and are found only where a file starts.
  return {"RIFF"sv, "\x93NUMPY"sv};
}

std::vector<Region> find_arrays(const Scan& scan) {
  std::set<u32> starts(scan.hits.begin(), scan.hits.end());
  for (const Interval& member : scan.members) {
    if (member.size() > kShortestArray) starts.insert(member.begin);
  }
  std::vector<Region> regions;
  scan.try_each(std::vector(starts.begin(), starts.end()), [&](size_t start, Work& work) {
    const View file = scan.rest_of_member(start);
    StatedArrays arrays;
    for (const auto read :
         {read_wav, read_aiff, read_pnm, read_bmp, read_tiff, read_numpy, read_fits, read_netcdf, read_safetensors}) {
      if (file.size() > kShortestArray && !survives([&] { read(file, arrays); })) work.spend(Work::kPerFailure);
    }
    // A header may be a long chain of chunks, or long text.
    work.spend(std::min(file.size(), 2 * kKiB) + sizeof(StatedArray) * arrays.size());
    for (StatedArray& array : arrays) {
      if (!is_usable(array.shape)) continue;
      if (array.shape.unit() > kWidestUnit)
        array.shape = {array.shape.element, array.shape.channels, 0, 0, array.shape.number, array.shape.big_endian};
      const size_t unit = array.shape.unit();
      const size_t size = slice(file, array.offset, array.size).size() / unit * unit;
      if (size >= kShortestArray)
        regions.push_back({start + array.offset,
                           start + array.offset + size,
                           {Kind::kArray, array.shape},
                           unit,
                           array.shape.channels});
    }
    return regions.empty() ? 0 : regions.back().end;
  });
  return regions;
}

}  // namespace kbzip::samples

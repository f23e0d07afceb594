// WAV and AIFF: chunks with a name and a length, one for the format and one for the samples.
#include <algorithm>
#include <string_view>
#include "model/split/samples/headers/headers.hpp"

namespace kbzip::samples {
namespace {

constexpr size_t kFirstChunk = 12;
constexpr size_t kChunkHeader = 8;
constexpr size_t kMostChunks = 64;

/// Calls `visit(name, offset of the body, its size)` until that returns false.
template <class Visit>
void visit_chunks(const FieldReader& in, Visit&& visit) {
  for (u64 at = kFirstChunk, count = 0; count < kMostChunks; ++count) {
    const u64 size = in.number(at + 4, 4);
    if (!visit(in.text(at, 4), at + kChunkHeader, size)) return;
    at += kChunkHeader + size + size % 2;
  }
}

}  // namespace

void read_wav(View file, StatedArrays& arrays) {
  enum Encoding : u16 { kIntegers = 1, kFloats = 3, kExtensible = 0xFFFE };
  const FieldReader in(file, std::endian::little);
  if ((in.text(0, 4) != "RIFF" && in.text(0, 4) != "RF64") || in.text(8, 4) != "WAVE") return;
  ArrayShape shape;
  visit_chunks(in, [&](std::string_view name, u64 body, u64 size) {
    if (name == "fmt ") {
      const u64 encoding = in.number(body, 2) == kExtensible ? in.number(body + 24, 2) : in.number(body, 2);
      shape.channels = in.number(body + 2, 2);
      shape.element = encoding == kIntegers || encoding == kFloats ? divide_up(in.number(body + 14, 2), 8) : 0;
      shape.number = encoding == kFloats ? Number::kFloat : shape.element == 1 ? Number::kUnsigned : Number::kSigned;
    }
    // A program that writes to a pipe cannot know the size.
    if (name == "data") arrays.push_back({body, size == 0 ? UINT32_MAX : size, shape});
    return name != "data";
  });
}

void read_aiff(View file, StatedArrays& arrays) {
  const FieldReader in(file, std::endian::big);
  if (in.text(0, 4) != "FORM" || in.text(8, 3) != "AIF") return;
  ArrayShape shape{.number = Number::kSigned};
  visit_chunks(in, [&](std::string_view name, u64 body, u64 size) {
    if (name == "COMM") {
      const std::string_view encoding = in.text(11, 1) == "C" ? in.text(body + 18, 4) : "NONE";
      shape.channels = in.number(body, 2);
      shape.element = divide_up(in.number(body + 6, 2), 8);
      shape.big_endian = encoding != "sowt";
      if (encoding.starts_with("fl") || encoding.starts_with("FL")) shape.number = Number::kFloat;
    }
    if (name == "SSND") {
      const u64 skipped = kChunkHeader + in.number(body, 4);
      arrays.push_back({body + skipped, size - std::min(size, skipped), shape});
    }
    return name != "SSND";
  });
}

}  // namespace kbzip::samples

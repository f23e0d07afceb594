#include "container/signatures.hpp"

#include <string_view>

#include "base/fail.hpp"
#include "container/kbz/frame.hpp"
#include "model/codec/bzip2/format.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "model/codec/lzma/lzip.hpp"

namespace kbzip {

std::optional<Format> format_of(View bytes) {
  if (starts_with(bytes, as_view(kKbzSignature))) return Format::kKbz;
  if (starts_with(bytes, as_view(lzip::kSignature))) return Format::kLz;
  BitReader header(bytes, 0);
  return bzip2::read_stream_header(header) != 0 ? std::optional(Format::kBz2) : std::nullopt;
}

std::optional<Format> detect_format(Input& in) {
  const View start = in.peek(kSignatureSize);
  for (const std::string_view signature : {kKbzSignature, lzip::kSignature, bzip2::kSignature}) {
    require(start.size() == kSignatureSize || !starts_with(as_view(signature), start), kEndsEarly);
  }
  return format_of(start);
}

}  // namespace kbzip

#pragma once

#include <string_view>
#include "base/bytes.hpp"
#include "base/fail.hpp"

namespace kbzip {

/// Reads the fields of a file's header by their offsets. One that lies outside the file is reported as damage.
class FieldReader {
 public:
  FieldReader(View file, std::endian order) : file_(file), big_endian_(order == std::endian::big) {}

  [[nodiscard]] View bytes(u64 offset, u64 size) const {
    require(offset <= file_.size() && size <= file_.size() - offset, "a header runs past the end");
    return file_.subspan(offset, size);
  }

  [[nodiscard]] std::string_view text(u64 offset, u64 size) const { return as_text(bytes(offset, size)); }

  /// Unsigned, of up to 8 bytes.
  [[nodiscard]] u64 number(u64 offset, size_t size) const {
    const View field = bytes(offset, size);
    u64 value = 0;
    for (size_t i = 0; i < size; ++i) value = value << 8U | field[big_endian_ ? i : size - 1 - i];
    return value;
  }

 private:
  View file_;
  bool big_endian_;
};

}  // namespace kbzip

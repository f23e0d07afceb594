// Lets a megablock start in the middle of a PNG.
//
// A filtered row means something only after all rows before it. So such a megablock's plain bytes start with a lead-in
// that is no part of the stream: an earlier row without its filter, and then all filtered bytes that follow it.
#pragma once

#include "base/stream_type.hpp"
#include "model/split/deflate/format.hpp"
#include "model/split/samples/png_filters.hpp"

namespace kbzip::deflate {

class RowTracker {
 public:
  explicit RowTracker(const ArrayShape& pixels)
      : pixel_(pixels.point_size()), above_(pixels.unit(), 0), row_(pixels.unit()) {}

  /// Takes the picture's next plain bytes.
  void pass(View plain) {
    pending_.append(plain);
    View rest = pending_;
    for (; rest.size() > kWindow + row_.size(); rest = rest.subspan(1 + row_.size())) {
      png::unfilter_row(rest.data(), above_, pixel_, row_.data());
      std::swap(above_, row_);
    }
    pending_ = Bytes(rest);
  }

  /// For the bytes that come next. It ends with their history.
  [[nodiscard]] Bytes lead_in() const {
    Bytes bytes(1, png::kNone);
    bytes.append(above_);
    bytes.append(pending_);
    return bytes;
  }

 private:
  size_t pixel_;
  Bytes above_;
  Bytes row_;
  Bytes pending_;
};

}  // namespace kbzip::deflate

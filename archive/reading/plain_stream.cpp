#include "archive/reading/plain_stream.hpp"

#include <algorithm>

#include "container/tar/header_reader.hpp"

namespace kbzip::folder {

PlainStream::PlainStream(int descriptor, const std::string& name, const Options& options)
    : decoder_(descriptor, name, options) {}

bool PlainStream::hold_more() {
  const View more = foreign_ ? foreign_->next() : decoder_.next();
  held_.append(more);
  return !more.empty();
}

void PlainStream::open_foreign_format() {
  has_begun_ = true;
  while (may_become_foreign(held_) && hold_more()) {
  }
  if (!is_foreign(held_)) return;
  foreign_start_ = std::exchange(held_, {});
  foreign_.emplace(foreign_start_, [this] { return decoder_.next(); });
}

View PlainStream::next() {
  if (!has_begun_) open_foreign_format();
  handed_ = std::exchange(held_, {});
  if (!handed_.empty()) return handed_;
  return foreign_ ? foreign_->next() : decoder_.next();
}

bool PlainStream::starts_a_tar() {
  if (!has_begun_) open_foreign_format();
  // A header's name ends before any line does.
  const auto is_text = [&] { return find_byte(held_, 0, '\n') < find_byte(held_, 0, 0); };
  while (held_.size() < tar::kBlock && !is_text() && hold_more()) {
  }
  return tar::has_right_checksum(slice(View(held_), 0, tar::kBlock));
}

}  // namespace kbzip::folder

#include "archive/plain_stream.hpp"

#include <algorithm>

#include "model/split/tar/tar_header.hpp"

namespace kbzip::folder {
namespace {

constexpr std::array<std::string_view, 3> kForeignSignatures{"\x1F\x8B\x08", "\3757zXZ", "\x28\xB5\x2F\xFD"};

}  // namespace

PlainStream::PlainStream(int descriptor, const std::string& name, const Options& options)
    : decoder_(descriptor, name, options) {}

bool PlainStream::hold_more() {
  const View more = foreign_ ? next_foreign() : decoder_.next();
  held_.append(more);
  return !more.empty();
}

void PlainStream::open_foreign_format() {
  has_begun_ = true;
  const auto may_become_one = [&](std::string_view signature) { return signature.starts_with(as_text(held_)); };
  while (std::ranges::any_of(kForeignSignatures, may_become_one) && hold_more()) {
  }
  const auto is_one = [&](std::string_view signature) { return as_text(held_).starts_with(signature); };
  if (std::ranges::none_of(kForeignSignatures, is_one)) return;
  foreign_start_ = std::exchange(held_, {});
  foreign_ = owned(archive_read_new());
  archive_read_support_filter_gzip(foreign_.get());
  archive_read_support_filter_xz(foreign_.get());
  archive_read_support_filter_zstd(foreign_.get());
  archive_read_support_format_raw(foreign_.get());
  archive_read_support_format_empty(foreign_.get());
  const auto feed = [](archive* /*reader*/, void* stream, const void** bytes) -> la_ssize_t {
    PlainStream& self = *static_cast<PlainStream*>(stream);
    try {
      const View next = std::exchange(self.has_fed_start_, true) ? self.decoder_.next() : View(self.foreign_start_);
      *bytes = next.data();
      return static_cast<la_ssize_t>(next.size());
    } catch (...) {
      self.failure_ = std::current_exception();
      return -1;
    }
  };
  archive_entry* entry = nullptr;
  if (archive_read_open(foreign_.get(), this, nullptr, feed, nullptr) != ARCHIVE_OK ||
      archive_read_next_header(foreign_.get(), &entry) < ARCHIVE_OK)
    fail_foreign();
}

void PlainStream::fail_foreign() const {
  if (failure_) std::rethrow_exception(failure_);
  throw DamagedContent(error_of(foreign_));
}

View PlainStream::next_foreign() {
  const void* bytes = nullptr;
  size_t size = 0;
  la_int64_t offset = 0;
  if (archive_format(foreign_.get()) == ARCHIVE_FORMAT_EMPTY) return {};
  const int result = archive_read_data_block(foreign_.get(), &bytes, &size, &offset);
  if (result < ARCHIVE_OK) fail_foreign();
  return result == ARCHIVE_EOF ? View() : View(static_cast<const u8*>(bytes), size);
}

View PlainStream::next() {
  if (!has_begun_) open_foreign_format();
  handed_ = std::exchange(held_, {});
  if (!handed_.empty()) return handed_;
  return foreign_ ? next_foreign() : decoder_.next();
}

bool PlainStream::starts_a_tar() {
  if (!has_begun_) open_foreign_format();
  // A header's name ends before any line does.
  const auto is_text = [&] { return find_byte(held_, 0, '\n') < find_byte(held_, 0, 0); };
  while (held_.size() < tar::kBlock && !is_text() && hold_more()) {
  }
  return tar::is_header(slice(View(held_), 0, tar::kBlock));
}

}  // namespace kbzip::folder

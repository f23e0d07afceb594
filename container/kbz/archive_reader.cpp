#include "container/kbz/archive_reader.hpp"

#include <algorithm>
#include <utility>

namespace kbzip {

namespace {

/// Tapes and bsdtar fill their last record with zeros.
void skip_padding(Input& in) {
  constexpr size_t kStep = 64 * kKiB;
  while (!in.at_end() && in.peek(1)[0] == 0) {
    const View ahead = in.peek(kStep);
    in.skip(std::find_if(ahead.begin(), ahead.end(), [](u8 byte) { return byte != 0; }) - ahead.begin());
  }
}

}  // namespace

void ArchiveReader::close_window() {
  if (!open_header_) return;
  const FrameHeader header = *std::exchange(open_header_, std::nullopt);
  at_place("at byte " + std::to_string(in_.position()), [&] { pass_trailing_frames(in_, header, parity_); });
  index_->add(header.size, in_.position() - open_position_, header.hash);
}

std::optional<StoredWindow> ArchiveReader::next() {
  const auto here = [&] { return "at byte " + std::to_string(in_.position()); };
  close_window();
  while (!index_ || next_frame_is(in_, FrameKind::kEnd)) {
    if (index_) {
      at_place(here(), [&] { std::exchange(index_, std::nullopt)->pass_end_frame(in_); });
      if (stops_after_one_) return std::nullopt;
      skip_padding(in_);
      if (!starts_with(as_view(kKbzSignature), in_.peek(kKbzSignature.size()))) return std::nullopt;
    }
    if (in_.at_end()) return std::nullopt;
    at_place(here(), [&] { version_ = read_file_header(in_); });
    if (keeps_history_ && may_have_history()) in_.keep_from_here();
    index_.emplace();
  }
  StoredWindow window = read_window_frame(in_, memory_);
  window.original_offset = original_size_;
  at_place(window.place(), [&] {
    require(window.header.kind == FrameKind::kWindow && window.header.offset == index_->header().offset,
            "a window is missing, repeated or out of order");
    require(may_have_history() || window.plan.history.is_empty(),
            "a window has far repeats, and its archive's version has none");
  });
  original_size_ += window.header.size;
  open_header_ = window.header;
  open_position_ = window.archive_position;
  return window;
}

}  // namespace kbzip

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "container/formats.hpp"
#include "container/kbz/archive_reader.hpp"
#include "container/kbz/loaded_window.hpp"
#include "container/kbz/window_gate.hpp"

namespace kbzip {
namespace {

/// The windows that overlap a range: through the index where there is one to seek to, and otherwise in turn.
class WindowsInRange final : public WindowSource {
 public:
  WindowsInRange(Session& session, ByteRange range)
      : options_(session.options),
        in_(session.in),
        reader_(in_, session.budget.allowed()),
        memory_(session.budget.allowed()),
        begin_(range.offset),
        end_(range.offset + range.length) {
    if (session.stops_after_one) reader_.stop_after_one();
    reader_.keep_history();
    if (range == kEverything || !in_.source().size()) return;
    places_ = locate_windows(in_, index_allowance(session.budget.advised()));
    if (!places_) in_.seek(0);
  }

  /// Null until it has met an archive that may have far repeats.
  [[nodiscard]] FarFiller* far() { return far_ ? &*far_ : nullptr; }

  /// How much of the original lies in the windows that were read in turn.
  [[nodiscard]] u64 reached() const { return reached_; }
  /// Whether the last archive has ended before the range has.
  [[nodiscard]] bool ran_out() const { return !places_ && reached_ < end_; }

  void visit_rest(const StoredWindow& current, const Visit& visit) override {
    in_.skip(current.header.payload_size);
    while (const std::optional<StoredWindow> window = next()) {
      visit(*window);
      in_.skip(window->header.payload_size);
    }
  }

  std::optional<StoredWindow> next() override {
    while (places_ && next_ < places_->size()) {
      const WindowPlace& place = (*places_)[next_++];
      if (!overlaps(place.original_offset, place.size)) continue;
      StoredWindow window = read_window_frame(in_, place, memory_);
      if (place.may_have_history) note(window);
      return window;
    }
    while (!places_ && reached_ < end_) {
      std::optional<StoredWindow> window = reader_.next();
      if (!window) break;
      if (reader_.may_have_history()) note(*window);
      reached_ = window->original_offset + window->header.size;
      if (overlaps(window->original_offset, window->header.size)) return window;
      at_place(window->place(), [&] { in_.skip(window->header.payload_size); });
    }
    return std::nullopt;
  }

 private:
  void note(const StoredWindow& window) {
    if (!far_) {
      far_.emplace(in_, options_, places_.value_or(std::vector<WindowPlace>()));
      if (end_ - begin_ == kEverything.length) far_->look_ahead();
    }
    far_->begin_window(window);
  }

  [[nodiscard]] bool overlaps(u64 offset, u64 size) const {
    return std::max(offset, begin_) < std::min(offset + size, end_);
  }

  const Options& options_;
  Input& in_;
  ArchiveReader reader_;
  u64 memory_;
  u64 begin_;
  u64 end_;
  u64 reached_ = 0;
  std::optional<std::vector<WindowPlace>> places_;
  size_t next_ = 0;
  std::optional<FarFiller> far_;
};

/// A window's part of a range, which is written as it is decoded.
class WindowPart {
 public:
  WindowPart(Session& session, StoredWindow window, ByteRange range, FarFiller* far)
      : session_(session), far_(far), loaded_(session.in, std::move(window)) {
    const u64 start = loaded_.window.original_offset;
    wanted_ = {std::max(range.offset, start) - start,
               std::min(range.offset + range.length - start, loaded_.window.header.size)};
    written_ = wanted_.begin;
  }

  void decode(Executor& executor) { loaded_.decode(wanted_, session_.options.engine, executor, far_); }

  void write_early() {
    constexpr size_t kStep = 4 * kMiB;
    const StoredWindow& window = loaded_.window;
    const View ready = slice(loaded_.ready(), 0, wanted_.end);
    while (written_ < ready.size()) {
      const View step = slice(ready, written_, kStep);
      written_ += step.size();
      // The payload counts as used up evenly.
      const auto used = static_cast<u64>(__uint128_t{window.header.payload_size} * written_ / window.header.size);
      session_.reached(window.payload_position + used);
      session_.write(step);
    }
  }

 private:
  Session& session_;
  FarFiller* far_;
  LoadedWindow loaded_;
  Interval wanted_{};
  size_t written_ = 0;
};

}  // namespace

u64 decompress_kbz(Session& session, ByteRange range) {
  WindowsInRange windows(session, range);
  WindowGate(session, windows)
      .run([&](StoredWindow window) { return WindowPart(session, std::move(window), range, windows.far()); },
           [](WindowPart& part, Executor& executor) { part.decode(executor); },
           [](WindowPart& part) {
             part.write_early();
             return true;
           });
  session.reached(session.in.position());
  if (!session.stops_after_one && windows.ran_out() && !session.in.at_end()) {
    at_place("at byte " + std::to_string(session.in.position()),
             [&] { require(detect_format(session.in).has_value(), kNoKbzFollows); });
    session.another_part_follows = true;
  }
  return windows.reached();
}

}  // namespace kbzip

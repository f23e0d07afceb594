
#include "container/kbz/window_restorer.hpp"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "container/kbz/checksum.hpp"

namespace kbzip {
namespace {

/// Which bytes a part of the window needs, through any chain of repeats. It errs towards more.
class NeededBytes {
 public:
  NeededBytes(size_t size, size_t begin, size_t end, const Repeats& repeats) : grains_(divide_up(size, kGrain), 0) {
    mark(begin, end);
    for (auto repeat = repeats.rbegin(); repeat != repeats.rend(); ++repeat) {
      for (size_t at = repeat->position; at < repeat->end();) {
        const size_t stop = std::min<size_t>(repeat->end(), (at / kGrain + 1) * kGrain);
        // A repeat that overlaps its source goes back to the one period before it.
        const size_t source = repeat->position - repeat->distance + (at - repeat->position) % repeat->distance;
        if (grains_[at / kGrain] != 0) {
          mark(source, std::min<size_t>(source + stop - at, repeat->position));
          if (source + stop - at > repeat->position) {
            const size_t period = repeat->position - repeat->distance;
            mark(period, std::min<size_t>(period + stop - at, repeat->position));
          }
        }
        at = stop;
      }
    }
  }

  [[nodiscard]] bool any(size_t offset, size_t length) const {
    return find_byte(View(grains_).first(divide_up(offset + length, kGrain)), offset / kGrain, 1) <
           divide_up(offset + length, kGrain);
  }

 private:
  static constexpr size_t kGrain = 64;
  void mark(size_t begin, size_t end) {
    std::fill(grains_.begin() + begin / kGrain, grains_.begin() + divide_up(end, kGrain), 1);
  }

  Bytes grains_;
};

/// Decodes the units in the order of their first bytes. All before the first unfinished one is then in place, but for
/// the member headers and the repeats, which the thread that finds it so fills in.
class Restorer {
 public:
  Restorer(const WindowDecoder& decoder, Interval wanted, MutableView out) : decoder_(decoder), out_(out) {
    if (wanted.size() < out.size()) needed_.emplace(out.size(), wanted.begin, wanted.end, decoder.repeats());
    for (const WindowDecoder::Unit& unit : decoder.units()) {
      if (unit.size != 0) turns_.push_back({&unit, decoder.extents(unit.megablock).offset_of(unit.from)});
    }
    std::ranges::sort(turns_, {}, &Turn::offset);
  }

  /// `on_ready` never gets the whole window.
  void run(Executor& executor, const OnReady& on_ready) {
    WindowTarget target{[&](size_t offset, View part) { std::memcpy(&out_[offset], part.data(), part.size()); }};
    if (needed_) target.wants = [&](size_t offset, size_t length) { return needed_->any(offset, length); };

    executor.for_each(turns_.size(), [&](size_t i) {
      decoder_.deliver(*turns_[i].unit, target);
      for (std::optional<size_t> end = take_over(i); end; end = hand_back()) {
        settle_up_to(*end);
        if (*end < out_.size()) on_ready(*end);
        executor.announce();
      }
    });
    settle_up_to(out_.size());
  }

  [[nodiscard]] bool has_hash(u64 hash) const { return needed_ || checksums_agree(hash, hasher_.hash()); }

 private:
  struct Turn {
    const WindowDecoder::Unit* unit;
    size_t offset;
    bool is_done = false;
  };

  /// Returns how far to settle, unless another thread is at it or there is nothing to do.
  std::optional<size_t> take_over(size_t finished) {
    const std::lock_guard lock(mutex_);
    turns_[finished].is_done = true;
    return is_settling_ ? std::nullopt : claim();
  }

  std::optional<size_t> hand_back() {
    const std::lock_guard lock(mutex_);
    return claim();
  }

  std::optional<size_t> claim() {
    while (first_open_ < turns_.size() && turns_[first_open_].is_done) ++first_open_;
    const size_t end = first_open_ < turns_.size() ? turns_[first_open_].offset : out_.size();
    is_settling_ = end > settled_;
    return is_settling_ ? std::optional(end) : std::nullopt;
  }

  /// No member header or repeat spans `end`, which is a unit's byte.
  void settle_up_to(size_t end) {
    const MemberHeaders& member_headers = decoder_.member_headers();
    for (; next_member_header_ < member_headers.size() && member_headers[next_member_header_].position < end;
         ++next_member_header_)
      put_member_header(member_headers[next_member_header_], out_.data());
    const Repeats& repeats = decoder_.repeats();
    for (; next_repeat_ < repeats.size() && repeats[next_repeat_].position < end; ++next_repeat_) {
      const Repeat& repeat = repeats[next_repeat_];
      if (!needed_ || needed_->any(repeat.position, repeat.length)) replay(repeat, out_.data());
    }
    if (!needed_) hasher_.add(out_.subspan(settled_, end - settled_));
    settled_ = end;
  }

  const WindowDecoder& decoder_;
  MutableView out_;
  std::optional<NeededBytes> needed_;

  std::mutex mutex_;
  std::vector<Turn> turns_;
  size_t first_open_ = 0;
  bool is_settling_ = false;

  // These belong to the thread that is settling.
  size_t settled_ = 0;
  size_t next_member_header_ = 0;
  size_t next_repeat_ = 0;
  Hasher hasher_;
};

}  // namespace

void restore_window(const StoredWindow& window, WindowDecoder::Fetch fetch, Interval wanted, Engine engine,
                    Executor& executor, MutableView out, const OnReady& on_ready) {
  at_place(window.place(), [&] {
    const WindowDecoder decoder(window, std::move(fetch), engine, executor);
    Restorer restorer(decoder, wanted, out);
    // Version 1 has no checksum of content but the window's.
    restorer.run(executor, window.plan.version > 1 ? on_ready : OnReady([](size_t) {}));
    require(restorer.has_hash(window.header.hash), kWrongContent);
  });
  on_ready(out.size());
}

Bytes decode_window(const StoredWindow& window, View payload, size_t begin, size_t end, Engine engine,
                    Executor& executor) {
  const std::vector<View> packed = cut_payload(window.plan, payload);
  Bytes bytes(window.header.size);
  restore_window(
      window, [&](size_t number, Bytes&) { return packed[number]; }, {begin, end}, engine, executor, bytes,
      [](size_t) {});
  return bytes;
}

}  // namespace kbzip

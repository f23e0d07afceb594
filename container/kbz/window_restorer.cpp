
#include "container/kbz/window_restorer.hpp"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "container/kbz/tracer.hpp"

namespace kbzip {
namespace {

/// The units and repeats that a part of the window is made from.
class Needs final : Tracer {
 public:
  Needs(const WindowDecoder& decoder, Interval wanted, size_t window_size) : decoder_(decoder) {
    const bool needs_all =
        wanted.size() == window_size || !trace(decoder.member_headers(), {wanted.begin, wanted.size(), 0});
    if (needs_all) units.assign(units.size(), true);
    if (needs_all) repeats.assign(repeats.size(), true);
    if (needs_all) far = far_copies_of(decoder.repeat_map());
  }

 private:
  const WindowDecoder& decoder() override { return decoder_; }
  void on_unit(size_t number, Lookup::Copy /*copy*/) override { units[number] = true; }
  void on_repeat(const Repeat& repeat, Lookup::Copy /*copy*/) override {
    repeats[&repeat - decoder_.repeats().data()] = true;
  }
  void on_far(Lookup::Copy copy, size_t position) override { far.push_back({copy.from, copy.length, position}); }

  const WindowDecoder& decoder_;

 public:
  Copies far;
  std::vector<bool> units = std::vector<bool>(decoder_.units().size());
  std::vector<bool> repeats = std::vector<bool>(decoder_.repeats().size());
};

/// Several repeats may lead to the same bytes, and no two threads may write those.
Copies disjoint(Copies copies) {
  std::ranges::sort(copies, {}, &Lookup::Copy::to);
  size_t end = 0;
  for (Lookup::Copy& copy : copies) {
    const size_t shared = std::min(copy.length, end - std::min(end, copy.to));
    copy = {copy.from + shared, copy.length - shared, copy.to + shared};
    end = std::max(end, copy.to + copy.length);
  }
  return copies;
}

/// Decodes the units in the order of their first bytes. All before the first unfinished one is then in place, but for
/// the member headers and the repeats, which the thread that finds it so fills in.
class Restorer {
 public:
  Restorer(const WindowDecoder& decoder, Interval wanted, const FarSource& far, MutableView out)
      : decoder_(decoder),
        far_(far),
        out_(out),
        needs_(decoder, wanted, out.size()),
        is_whole_(wanted.size() == out.size()) {
    for (const WindowDecoder::Unit& unit : decoder.units()) {
      if (unit.size != 0 && needs_.units[&unit - decoder.units().data()])
        turns_.push_back({&unit, decoder.extents(unit.megablock).offset_of(unit.from)});
    }
    std::ranges::sort(turns_, {}, &Turn::offset);
  }

  /// `on_ready` never gets the whole window.
  void run(Executor& executor, const OnReady& on_ready) {
    const WindowTarget target{[&](size_t offset, View part) { std::memcpy(&out_[offset], part.data(), part.size()); }};
    require(needs_.far.empty() || far_.fill, "a far repeat has nothing to copy");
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

  [[nodiscard]] bool has_hash(u64 hash) const { return !is_whole_ || checksums_agree(hash, hasher_.hash()); }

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
    is_settling_ = end > settled_ && (needs_.far.empty() || far_.is_ready());
    return is_settling_ ? std::optional(end) : std::nullopt;
  }

  /// No member header or repeat spans `end`, which is a unit's byte.
  void settle_up_to(size_t end) {
    if (!needs_.far.empty()) far_.fill(disjoint(std::exchange(needs_.far, {})), out_);
    const MemberHeaders& member_headers = decoder_.member_headers();
    for (; next_member_header_ < member_headers.size() && member_headers[next_member_header_].position < end;
         ++next_member_header_)
      put_member_header(member_headers[next_member_header_], out_.data());
    const Repeats& repeats = decoder_.repeats();
    for (; next_repeat_ < repeats.size() && repeats[next_repeat_].position < end; ++next_repeat_) {
      if (needs_.repeats[next_repeat_] && !repeats[next_repeat_].is_far()) replay(repeats[next_repeat_], out_.data());
    }
    if (is_whole_) hasher_.add(out_.subspan(settled_, end - settled_));
    settled_ = end;
  }

  const WindowDecoder& decoder_;
  const FarSource& far_;
  MutableView out_;
  Needs needs_;
  bool is_whole_;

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

Copies far_copies_of(const RepeatMap& map) {
  Copies copies;
  for (const Repeat& repeat : map.repeats) {
    if (repeat.is_far()) copies.push_back({map.address_of(repeat), repeat.length, repeat.position});
  }
  return copies;
}

void restore_window(const StoredWindow& window, WindowDecoder::Fetch fetch, Interval wanted, Engine engine,
                    Executor& executor, MutableView out, const OnReady& on_ready, const FarSource& far) {
  at_place(window.place(), [&] {
    const WindowDecoder decoder(window, std::move(fetch), engine, executor);
    Restorer restorer(decoder, wanted, far, out);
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

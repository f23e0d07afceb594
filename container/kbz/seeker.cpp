// A byte of a window lies in a member header, in a unit of some megablock, or in a repeat, which is followed to its
// source.

#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/lru_cache.hpp"
#include "container/kbz/index.hpp"
#include "container/kbz/window_restorer.hpp"
#include "container/seeker.hpp"
#include "model/codec/bzip2/block_decoder.hpp"

namespace kbzip {
namespace {

// Repeats of repeats can make any number of steps. Beyond these, decoding the whole window is quicker.
constexpr size_t kFreeSteps = 64 * kKiB;
constexpr size_t kBytesPerStep = 8;
constexpr size_t kWholeWindow = SIZE_MAX;

/// A window whose plan and member headers are known. Listing a tar needs no more, so the rest waits until it is asked
/// for.
class OpenWindow {
 public:
  OpenWindow(SharedSource& source, StoredWindow stored, Engine engine)
      : window(std::move(stored)),
        source_(source),
        packed_(list_blocks(window)),
        decoder_(WindowDecoder::HeadersFirst(), window, fetch(), engine, in_turn()) {
    size_t end = 0;
    for (const Segment& segment : window.plan.segments) {
      end += segment.length;
      segment_ends_.push_back(end);
    }
  }

  [[nodiscard]] WindowDecoder::Fetch fetch() const {
    return [this](size_t number, Bytes& storage) {
      storage = source_.read(packed_[number]);
      return View(storage);
    };
  }

  [[nodiscard]] const MemberHeaders& member_headers() const { return decoder_.member_headers(); }

  [[nodiscard]] const WindowDecoder& decoder() const {
    const std::lock_guard lock(opening_);
    if (!is_all_open_) at_place(window.place(), [&] { decoder_.open_rest(); });
    is_all_open_ = true;
    return decoder_;
  }

  /// The megablock whose segment has the byte at `offset`, and where that segment ends.
  [[nodiscard]] std::pair<size_t, size_t> segment_at(size_t offset) const {
    const auto end = std::ranges::upper_bound(segment_ends_, offset);
    return {window.plan.segments[end - segment_ends_.begin()].megablock, *end};
  }

  [[nodiscard]] u64 weight() const {
    constexpr u64 kPerHole = 48;
    constexpr u64 kPerPlanByte = 32;
    const u64 holes = most_repeats_in(window.plan.repeat_map.root.size) + member_headers().size();
    return kPerHole * holes + window.plan.header_list.root.size + kPerPlanByte * window.header.body_size;
  }

  StoredWindow window;

 private:
  static std::vector<ByteRange> list_blocks(const StoredWindow& window) {
    std::vector<ByteRange> blocks;
    u64 position = window.payload_position;
    for (const Megablock* megablock : window.plan.in_payload_order()) {
      for (const Block& block : megablock->blocks) {
        blocks.push_back({position, block.packed_size});
        position += block.packed_size;
      }
    }
    return blocks;
  }

  SharedSource& source_;
  std::vector<ByteRange> packed_;
  std::vector<size_t> segment_ends_;
  mutable std::mutex opening_;
  mutable bool is_all_open_ = false;
  mutable WindowDecoder decoder_;  // After all that it uses.
};

/// The first of `holes` that ends after `offset`, or null.
template <class Hole>
const Hole* next_hole(const std::vector<Hole>& holes, size_t offset) {
  const auto hole = std::partition_point(holes.begin(), holes.end(), [=](const Hole& h) { return h.end() <= offset; });
  return hole == holes.end() ? nullptr : &*hole;
}

/// Finds where a stretch of one window comes from.
class Tracer {
 public:
  Tracer(std::shared_ptr<const OpenWindow> open, size_t number, u8* out)
      : open_(std::move(open)), number_(number), out_(out) {}

  /// Nothing if that takes too many steps.
  std::optional<Lookup> trace(Lookup::Copy wanted) {
    pending_.push_back(wanted);
    for (size_t steps = kFreeSteps + wanted.length / kBytesPerStep; !pending_.empty(); --steps) {
      if (steps == 0) return std::nullopt;
      const Lookup::Copy part = pending_.back();
      pending_.pop_back();
      const size_t done = trace_start(part);
      if (done < part.length) pending_.push_back({part.from + done, part.length - done, part.to + done});
    }
    return std::move(lookup_);
  }

 private:
  /// Each of these returns how much of `part` it has dealt with.
  size_t trace_start(Lookup::Copy part) {
    const MemberHeader* const member_header = next_hole(open_->member_headers(), part.from);
    if (member_header != nullptr && member_header->position <= part.from) return copy(*member_header, part);
    if (decoder_ == nullptr) decoder_ = &open_->decoder();
    const Repeat* const repeat = next_hole(decoder_->repeats(), part.from);
    if (repeat != nullptr && repeat->position <= part.from) return follow(*repeat, part);
    if (repeat != nullptr) part.length = std::min(part.length, repeat->position - part.from);
    if (member_header != nullptr) part.length = std::min(part.length, member_header->position - part.from);
    return find_in_unit(part);
  }

  /// A repeat that overlaps its source is one period, and echoes of that.
  size_t follow(const Repeat& repeat, Lookup::Copy part) {
    const size_t length = std::min(part.length, repeat.end() - part.from);
    const size_t period = repeat.position - repeat.distance;
    const size_t phase = (part.from - repeat.position) % repeat.distance;
    const size_t once = std::min<size_t>(length, repeat.distance);
    const size_t first = std::min(once, repeat.distance - phase);
    if (length > once) lookup_.echoes.push_back({part.to + once, length - once, repeat.distance});
    pending_.push_back({period + phase, first, part.to});
    if (once > first) pending_.push_back({period, once - first, part.to + first});
    return length;
  }

  [[nodiscard]] size_t copy(const MemberHeader& member_header, Lookup::Copy part) const {
    const size_t length = std::min(part.length, member_header.end() - part.from);
    const size_t skipped = part.from - member_header.position;
    const size_t zeros = std::min(length, member_header.zeros - std::min<size_t>(member_header.zeros, skipped));
    if (out_ == nullptr) return length;
    std::fill_n(out_ + part.to, zeros, 0);
    std::ranges::copy(slice(member_header.bytes, skipped + zeros - member_header.zeros, length - zeros),
                      out_ + part.to + zeros);
    return length;
  }

  size_t find_in_unit(Lookup::Copy part) {
    using Unit = WindowDecoder::Unit;
    const auto [megablock, segment_end] = open_->segment_at(part.from);
    const std::pair place(megablock, decoder_->extents(megablock).count_before(part.from));
    const std::vector<Unit>& units = decoder_->units();
    const Unit& unit =
        std::ranges::upper_bound(units, place, {}, [](const Unit& u) { return std::pair(u.megablock, u.from); })[-1];
    const size_t from = place.second - unit.from;
    const size_t length = std::min({part.length, segment_end - part.from, unit.size - from});
    const auto [entry, is_new] = lookup_.units.try_emplace({number_, &unit - units.data()});
    if (is_new) {
      entry->second.memory = bzip2::kDecoderMemory + decoder_->memory_for(unit);
      entry->second.decode = [open = open_, &unit](Executor& executor) {
        return at_place(open->window.place(), [&] { return open->decoder().decode_unit(unit, executor); });
      };
    }
    entry->second.copies.push_back({from, length, part.to});
    return length;
  }

  std::shared_ptr<const OpenWindow> open_;
  const WindowDecoder* decoder_ = nullptr;  // Until a byte lies in no member header.
  size_t number_;
  u8* out_;
  std::vector<Lookup::Copy> pending_;  // `from` counts in the window.
  Lookup lookup_;
};

class KbzSeeker final : public Seeker {
 public:
  KbzSeeker(SharedSource& source, std::vector<WindowPlace> places, const Options& options, u64 cache_size)
      : source_(source), places_(std::move(places)), budget_(options), engine_(options.engine), windows_(cache_size) {}

  [[nodiscard]] u64 size() const override {
    return places_.empty() ? 0 : places_.back().original_offset + places_.back().size;
  }

  Lookup locate(ByteRange range, u8* out) override {
    Lookup all;
    size_t number =
        std::ranges::upper_bound(places_, range.offset, {}, &WindowPlace::original_offset) - places_.begin() - 1;
    for (size_t done = 0; done < range.length; ++number) {
      const size_t from = range.offset + done - places_[number].original_offset;
      const Lookup::Copy part{from, std::min(range.length - done, places_[number].size - from), done};
      const std::shared_ptr<const OpenWindow> window = open(number);
      if (std::optional<Lookup> lookup = Tracer(window, number, out).trace(part)) {
        all.units.merge(lookup->units);
        std::ranges::copy(lookup->echoes, std::back_inserter(all.echoes));
      } else {
        all.units.emplace(Lookup::Key(number, kWholeWindow), whole(window, part));
      }
      done += part.length;
    }
    return all;
  }

 private:
  std::shared_ptr<const OpenWindow> open(size_t number) {
    if (std::shared_ptr<const OpenWindow> known = windows_.find(number)) return known;
    StoredWindow stored =
        source_.at(0, [&](Input& in) { return read_window_frame(in, places_[number], budget_.allowed()); });
    budget_.require(stored.has_plan() ? opening_memory(stored) : plan_memory(stored.header.body_size) + kMiB);
    auto window = at_place(stored.place(),
                           [&] { return std::make_shared<const OpenWindow>(source_, std::move(stored), engine_); });
    windows_.add(number, window, window->weight());
    return window;
  }

  [[nodiscard]] Lookup::Unit whole(const std::shared_ptr<const OpenWindow>& open, Lookup::Copy part) const {
    const auto decode = [open, engine = engine_](Executor& executor) {
      Bytes bytes(open->window.header.size);
      restore_window(open->window, open->fetch(), {0, bytes.size()}, engine, executor, bytes, [](size_t) {});
      return bytes;
    };
    return {bzip2::kDecoderMemory + decoder_memory(open->window, 1), decode, {part}};
  }

  SharedSource& source_;
  std::vector<WindowPlace> places_;
  Budget budget_;
  Engine engine_;
  LruCache<size_t, OpenWindow> windows_;
};

}  // namespace

std::unique_ptr<Seeker> seek_in_kbz(SharedSource& source, const Options& options, u64 cache_size) {
  std::optional<std::vector<WindowPlace>> places =
      source.at(0, [&](Input& in) { return locate_windows(in, index_allowance(Budget(options).advised())); });
  return places ? std::make_unique<KbzSeeker>(source, std::move(*places), options, cache_size) : nullptr;
}

}  // namespace kbzip

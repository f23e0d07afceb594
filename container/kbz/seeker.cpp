// Reads of a .kbz at any offset.

#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/lru_cache.hpp"
#include "container/kbz/index.hpp"
#include "container/kbz/tracer.hpp"
#include "container/kbz/window_restorer.hpp"
#include "container/seeker.hpp"
#include "model/codec/bzip2/block_decoder.hpp"

namespace kbzip {
namespace {

constexpr size_t kWholeWindow = SIZE_MAX;

/// A window whose plan and member headers are known. Listing a tar needs no more, so the rest waits until it is asked
/// for.
class OpenWindow {
 public:
  OpenWindow(SharedSource& source, StoredWindow stored, Engine engine)
      : window(std::move(stored)),
        source_(source),
        packed_(list_blocks(window)),
        decoder_(WindowDecoder::HeadersFirst(), window, fetch(), engine, in_turn()) {}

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
  mutable std::mutex opening_;
  mutable bool is_all_open_ = false;
  mutable WindowDecoder decoder_;  // After all that it uses.
};

/// Adds what a part of one window needs to a lookup.
class LookupTracer final : public Tracer {
 public:
  LookupTracer(std::shared_ptr<const OpenWindow> open, size_t number, u8* out)
      : open_(std::move(open)), number_(number), out_(out) {}

  Lookup lookup;

 private:
  const WindowDecoder& decoder() override {
    if (decoder_ == nullptr) decoder_ = &open_->decoder();
    return *decoder_;
  }

  void on_header(const MemberHeader& header, Lookup::Copy copy) override {
    if (out_ == nullptr) return;
    const size_t zeros = std::min(copy.length, header.zeros - std::min<size_t>(header.zeros, copy.from));
    std::fill_n(out_ + copy.to, zeros, 0);
    std::ranges::copy(slice(header.bytes, copy.from + zeros - header.zeros, copy.length - zeros),
                      out_ + copy.to + zeros);
  }

  void on_repeat(const Repeat& repeat, Lookup::Copy copy) override {
    if (copy.length > repeat.distance)
      lookup.echoes.push_back({copy.to + repeat.distance, copy.length - repeat.distance, repeat.distance});
  }

  void on_unit(size_t number, Lookup::Copy copy) override {
    const WindowDecoder::Unit& unit = decoder().units()[number];
    const auto [entry, is_new] = lookup.units.try_emplace({number_, number});
    if (is_new) {
      entry->second.memory = bzip2::kDecoderMemory + decoder().memory_for(unit);
      entry->second.decode = [open = open_, &unit](Executor& executor) {
        return at_place(open->window.place(), [&] { return open->decoder().decode_unit(unit, executor); });
      };
    }
    entry->second.copies.push_back(copy);
  }

  std::shared_ptr<const OpenWindow> open_;
  const WindowDecoder* decoder_ = nullptr;
  size_t number_;
  u8* out_;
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
      LookupTracer tracer(window, number, out);
      if (tracer.trace(window->member_headers(), part)) {
        all.units.merge(tracer.lookup.units);
        std::ranges::copy(tracer.lookup.echoes, std::back_inserter(all.echoes));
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

std::unique_ptr<Seeker> seek_in_kbz(SharedSource& source, const Options& options, SeekerAids& aids) {
  std::optional<std::vector<WindowPlace>> places =
      source.at(0, [&](Input& in) { return locate_windows(in, index_allowance(Budget(options).advised())); });
  return places ? std::make_unique<KbzSeeker>(source, std::move(*places), options, aids.cache_size) : nullptr;
}

}  // namespace kbzip

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "container/formats.hpp"
#include "container/kbz/archive_framing.hpp"
#include "container/kbz/archive_reader.hpp"
#include "container/kbz/loaded_window.hpp"
#include "container/kbz/window_encoder.hpp"
#include "container/kbz/window_gate.hpp"
#include "model/planner/detection.hpp"
#include "pipeline/content_cut.hpp"
#include "pipeline/workers.hpp"

namespace kbzip {
namespace {

/// The windows that overlap a range: through the index where there is one to seek to, and otherwise in turn.
class WindowsInRange final : public WindowSource {
 public:
  WindowsInRange(Session& session, ByteRange range)
      : in_(session.in),
        reader_(in_, session.budget.allowed()),
        memory_(session.budget.allowed()),
        begin_(range.offset),
        end_(range.offset + range.length) {
    if (session.stops_after_one) reader_.stop_after_one();
    if (range == kEverything || !in_.source().size()) return;
    places_ = locate_windows(in_, index_allowance(session.budget.advised()));
    if (!places_) in_.seek(0);
  }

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
      if (overlaps(place.original_offset, place.size)) return read_window_frame(in_, place, memory_);
    }
    while (!places_ && reached_ < end_) {
      std::optional<StoredWindow> window = reader_.next();
      if (!window) break;
      reached_ = window->original_offset + window->header.size;
      if (overlaps(window->original_offset, window->header.size)) return window;
      at_place(window->place(), [&] { in_.skip(window->header.payload_size); });
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] bool overlaps(u64 offset, u64 size) const {
    return std::max(offset, begin_) < std::min(offset + size, end_);
  }

  Input& in_;
  ArchiveReader reader_;
  u64 memory_;
  u64 begin_;
  u64 end_;
  u64 reached_ = 0;
  std::optional<std::vector<WindowPlace>> places_;
  size_t next_ = 0;
};

/// A window's part of a range, which is written as it is decoded.
class WindowPart {
 public:
  WindowPart(Session& session, StoredWindow window, ByteRange range)
      : session_(session), loaded_(session.in, std::move(window)) {
    const u64 start = loaded_.window.original_offset;
    wanted_ = {std::max(range.offset, start) - start,
               std::min(range.offset + range.length - start, loaded_.window.header.size)};
    written_ = wanted_.begin;
  }

  void decode(Executor& executor) { loaded_.decode(wanted_, session_.options.engine, executor); }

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
  LoadedWindow loaded_;
  Interval wanted_{};
  size_t written_ = 0;
};

/// An edit changes all of its window, so rsync needs shorter ones.
size_t longest_window(const Options& options) {
  // An eighth cost a system image 10% in size, and a fifth 5%.
  constexpr size_t kRsyncableShare = 5;
  const size_t size = options.window_size;
  return options.rsyncable ? std::max(size / kRsyncableShare, std::min(size, kMiB)) : size;
}

size_t window_end(View data, u64 offset, const Session& session) {
  const Options& options = session.options;
  if (data.size() < longest_window(options)) return data.size();
  if (options.rsyncable) data = data.first(content_cut(data, data.size() / 2));
  if (session.window_length && !options.rsyncable) return session.window_length({offset, data.size()});
  const auto tail_of = [=](size_t size) { return data.last(size); };
  return data.size() - unfinished_tail(data.size(), tail_of, options);
}

}  // namespace

PieceCoder kbz_piece_coder(Session& session) {
  const Options& options = session.options;
  const size_t size = options.window_size;
  const EncoderMemory memory(session.input_within(size), index_memory(session.in.source().size().value_or(0), size),
                             options, session.budget);
  const auto encode = [&options, memory](View data, u64 offset, Executor& executor) {
    const EncodedWindow window = encode_window(data, offset, options, memory, executor);
    CodedPiece piece{.hash = window.stored.header.hash};
    piece.bytes.reserve(window.packed_size());
    window.emit([&](View bytes) { piece.bytes.append(bytes); });
    return piece;
  };
  return {
      size, kWindowBytesPerThread, memory.demand(session.in), encode,
      [&options, size](const std::function<View(size_t)>& tail_of) { return unfinished_tail(size, tail_of, options); }};
}

void compress_kbz(Session& session) {
  struct Item {
    u64 offset;
    Bytes data;
    EncodedWindow encoded;
  };
  const Options& options = session.options;
  const size_t longest = longest_window(options);
  const size_t size = session.input_within(longest);
  const auto memory_for = [&](u64 input_size) {
    const u64 fixed = index_memory(input_size, longest) + ArchiveFraming::memory(options.parity, size);
    return EncoderMemory(size, fixed, options, session.budget);
  };
  const EncoderMemory memory = memory_for(session.in.source().size().value_or(0));
  const RunSettings settings = session.settings(memory.demand(session.in));
  const size_t in_flight = large_items_in_flight(settings, longest, kWindowBytesPerThread);
  std::optional<Workers> helpers;
  if (options.parity != 0 && settings.threads > 1) helpers.emplace(settings.threads);
  ArchiveFraming framing(options.parity, helpers ? *helpers : in_turn());
  session.write(write_file_header());
  run_ordered(
      settings,
      [&](Admission& admission) -> std::optional<Item> {
        const u64 offset = session.in.position();
        std::optional<Bytes> data = session.read_piece(longest, admission, in_flight, encoder_memory_per_window(size));
        if (!data) return std::nullopt;
        session.shorten(*data, window_end(*data, offset, session));
        return Item{offset, std::move(*data), {}};
      },
      [&](Item& item, Executor& executor) {
        item.encoded = encode_window(item.data, item.offset, options, memory, executor,
                                     [&](i64 input, i64 output) { session.count_coded(input, output); });
        if (item.data.size() <= kHugeWindow) item.data = {};
      },
      [&](Item& item) {
        StoredWindow& stored = item.encoded.stored;
        stored.archive_position = session.result().bytes_out;
        stored.payload_position += stored.archive_position;
        framing.begin_window(stored.header.size, item.encoded.packed_size(), stored.header.hash);
        // From a pipe, the index's size shows only as it grows.
        memory_for(framing.original_size()).require_room_for({});
        session.reached(framing.original_size());
        item.encoded.emit([&](View bytes) {
          session.write(bytes);
          framing.cover(bytes);
        });
        session.write(framing.end_window());
        if (!options.on_window) return true;
        WindowInfo info = describe(stored, item.encoded.packed_size());
        info.closed_streams = item.encoded.closed_streams;
        options.on_window(info);
        return true;
      });
  session.write(framing.finish());
}

u64 decompress_kbz(Session& session, ByteRange range) {
  WindowsInRange windows(session, range);
  WindowGate(session, windows)
      .run([&](StoredWindow window) { return WindowPart(session, std::move(window), range); },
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

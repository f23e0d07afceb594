#include "container/formats.hpp"
#include "container/kbz/archive_framing.hpp"
#include "container/kbz/window_encoder.hpp"
#include "container/kbz/window_gate.hpp"
#include "model/planner/detection.hpp"
#include "pipeline/content_cut.hpp"
#include "pipeline/workers.hpp"

namespace kbzip {
namespace {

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

class ArchiveEncoder {
 public:
  explicit ArchiveEncoder(Session& session)
      : session_(session),
        options_(session.options),
        longest_(longest_window(options_)),
        size_(session.input_within(longest_)),
        memory_(memory_for(session.in.source().size().value_or(0))),
        settings_(session.settings(memory_.demand(session.in))) {
    if (options_.parity != 0 && settings_.threads > 1) helpers_.emplace(settings_.threads);
    if (FarSearch::is_wanted(options_)) far_.emplace(session);
  }

  void run() {
    if (!far_) begin_archive(FormatVersion::kPlain);
    run_ordered(
        settings_, [&](Admission& admission) { return read(admission); },
        [&](Item& item, Executor& executor) { encode(item, executor); }, [&](Item& item) { return write(item); });
    if (!framing_) begin_archive(FormatVersion::kPlain);
    session_.write(framing_->finish());
  }

 private:
  struct Item {
    u64 offset;
    std::shared_ptr<const Bytes> data;
    WindowHistory history = {};
    bool is_last = false;  // Known only with far repeats.
    EncodedWindow encoded = {};
  };

  [[nodiscard]] EncoderMemory memory_for(u64 input_size) const {
    const bool has_history = !options_.bases.empty() || (options_.dedup && size_ == longest_);
    const u64 fixed = index_memory(input_size, longest_) + ArchiveFraming::memory(options_.parity, size_) +
                      (has_history ? FarSearch::memory_for(options_) : 0);
    return {size_, fixed, options_, session_.budget};
  }

  void put(View bytes) {
    session_.write(bytes);
    if (far_ && keeps_output_) far_->note_written(bytes);
  }

  void begin_archive(FormatVersion version) {
    framing_.emplace(options_.parity, helpers_ ? *helpers_ : in_turn(), version);
    keeps_output_ = version == FormatVersion::kWithHistory;
    put(write_file_header(version));
  }

  std::optional<Item> read(Admission& admission) {
    const u64 offset = session_.in.position();
    const size_t in_flight = large_items_in_flight(settings_, longest_, kWindowBytesPerThread);
    std::optional<Bytes> data = session_.read_piece(longest_, admission, in_flight, encoder_memory_per_window(size_));
    if (!data) return std::nullopt;
    session_.shorten(*data, window_end(*data, offset, session_));
    Item item{offset, std::make_shared<const Bytes>(std::move(*data))};
    // A window that ends early does so between files.
    const bool may_cut_a_file = item.data->size() == longest_ || options_.rsyncable;
    item.history.carried = std::exchange(carry_, may_cut_a_file ? follow_files(*item.data, carry_, options_) : Bytes());
    if (!far_) return item;
    item.is_last = session_.in.peek(1, session_.patience).empty() && session_.in.has_ended();
    item.history.search = &*far_;
    item.history.leads =
        far_->begin_window(item.data, offset, item.is_last ? LeadFinder::Next::kNone : LeadFinder::Next::kMoreWindows);
    return item;
  }

  void encode(Item& item, Executor& executor) {
    const auto count = [&](i64 input, i64 output) { session_.count_coded(input, output); };
    item.encoded = encode_window(*item.data, item.offset, options_, memory_, executor, count, item.history);
    item.history = {};
    if (!far_ && item.data->size() <= kHugeWindow) item.data.reset();
  }

  bool write(Item& item) {
    if (!framing_)
      begin_archive(item.is_last && !far_->has_bases() ? FormatVersion::kPlain : FormatVersion::kWithHistory);
    if (item.is_last) keeps_output_ = false;
    StoredWindow& stored = item.encoded.stored;
    stored.archive_position = session_.result().bytes_out;
    stored.payload_position += stored.archive_position;
    framing_->begin_window(stored.header.size, item.encoded.packed_size(), stored.header.hash);
    // From a pipe, the index's size shows only as it grows.
    memory_for(framing_->original_size()).require_room_for({});
    session_.reached(framing_->original_size());
    item.encoded.emit([&](View bytes) {
      put(bytes);
      framing_->cover(bytes);
    });
    put(framing_->end_window());
    if (far_ && !item.is_last) far_->end_window(stored, *item.data);
    if (!options_.on_window) return true;
    WindowInfo info = describe(stored, item.encoded.packed_size());
    info.closed_streams = item.encoded.closed_streams;
    options_.on_window(info);
    return true;
  }

  Session& session_;
  const Options& options_;
  size_t longest_;
  size_t size_;  // Of the longest window that this input may have.
  EncoderMemory memory_;
  RunSettings settings_;
  std::optional<Workers> helpers_;
  std::optional<FarSearch> far_;
  std::optional<ArchiveFraming> framing_;
  Bytes carry_;  // For the next window.
  bool keeps_output_ = false;
};

}  // namespace

PieceCoder kbz_piece_coder(Session& session) {
  const Options& options = session.options;
  const size_t size = options.window_size;
  const EncoderMemory memory(session.input_within(size), index_memory(session.in.source().size().value_or(0), size),
                             options, session.budget);
  const auto encode = [&options, memory](View data, u64 offset, View carried, Executor& executor) {
    const EncodedWindow window =
        encode_window(data, offset, options, memory, executor, nullptr, {.carried = Bytes(carried)});
    CodedPiece piece{.hash = window.stored.header.hash};
    piece.bytes.reserve(window.packed_size());
    window.emit([&](View bytes) { piece.bytes.append(bytes); });
    return piece;
  };
  return {
      size,
      kWindowBytesPerThread,
      memory.demand(session.in),
      encode,
      [&options, size](const std::function<View(size_t)>& tail_of) { return unfinished_tail(size, tail_of, options); },
      [&options](View data, View carried) { return follow_files(data, carried, options); }};
}

void compress_kbz(Session& session) { ArchiveEncoder(session).run(); }

}  // namespace kbzip

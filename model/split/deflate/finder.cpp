// Only parsing a stream tells where it ends, and so whether a later header is real or lies inside it. To parse side by
// side all the same, every header is followed on speculation, but only so far. Those that then prove to lie inside an
// earlier stream are dropped, and the others go on, four times as far. So no byte is parsed more than a few times for
// each such round, whatever the input.
#include "model/split/deflate/finder.hpp"

#include <algorithm>

#include "model/split/deflate/budget.hpp"
#include "model/split/deflate/long_stream.hpp"
#include "model/split/deflate/remake.hpp"
#include "model/split/deflate/row_tracker.hpp"
#include "model/split/deflate/usual_header.hpp"

namespace kbzip::deflate {
namespace {

// A piece costs a few bytes and a matcher's start, and is one thread's work.
constexpr size_t kPieceSize = 512 * kKiB;
// After a greedy encoder, its start also costs corrections. Such a matcher is quick, though.
constexpr size_t kGreedyPieceSize = 4 * kPieceSize;
constexpr size_t kSliceSize = 256 * kKiB;
constexpr size_t kFirstReach = kMiB;
constexpr size_t kReachFactor = 4;
// A shorter stream gains less than its instructions cost, and may be a chance match.
constexpr size_t kShortestStream = 48;
// A long stream is read for so many times what the budget can open, so that its best sections can be chosen.
constexpr u64 kReadPerOpened = 2;
// A longer row would make a lead-in of too many pieces.
constexpr size_t kLongestTrackedRow = 128 * kKiB;

/// A stream's bytes, joined if they lie in several runs.
class JoinedRuns {
 public:
  JoinedRuns(View window, std::span<const Interval> runs)
      : runs_(runs), bytes_(window.subspan(runs[0].begin, runs[0].size())) {
    if (runs.size() == 1) return;
    for (const Interval& run : runs) joined_.append(window.subspan(run.begin, run.size()));
    bytes_ = joined_;
  }

  [[nodiscard]] View bytes() const { return bytes_; }

  /// Where those from `begin` to `end` lie in the window. Calls must go forwards.
  std::vector<Interval> locate(size_t begin, size_t end) {
    std::vector<Interval> part;
    for (; !runs_.empty() && passed_ < end; runs_ = runs_.subspan(1)) {
      const Interval run = runs_.front();
      if (passed_ + run.size() > begin)
        part.push_back(
            {run.begin + (std::max(begin, passed_) - passed_), run.begin + std::min(run.size(), end - passed_)});
      if (passed_ + run.size() > end) break;
      passed_ += run.size();
    }
    return part;
  }

 private:
  std::span<const Interval> runs_;
  size_t passed_ = 0;
  Bytes joined_;
  View bytes_;
};

/// Whether it is worth the time: what did not shrink is opaque, unless it holds further streams or pictures.
bool is_promising(const Parsed& parsed, size_t size) {
  constexpr size_t kLeastShrinking = 32;
  if (parsed.plain_size() > size + size / kLeastShrinking) return true;
  const std::string_view plain = as_text(View(parsed.plain).subspan(parsed.history));
  // A JPEG's data has this pair every few hundred bytes, and noise every 65,536.
  constexpr size_t kBytesPerStuffedPair = 2 * kKiB;
  if (count_of(as_view(plain), std::string_view("\xFF\0", 2)) > 1 + plain.size() / kBytesPerStuffedPair) return true;
  return std::ranges::any_of(std::array{"PK\x03\x04", "\x1F\x8B\x08", "IDAT", "stream"},
                             [&](const char* mark) { return plain.find(mark) != std::string_view::npos; });
}

bool has_usual_first_header(const Parsed& parsed) {
  const Block& block = parsed.blocks.front();
  if (block.type != BlockType::kDynamic) return true;
  return same_bytes(block.header,
                    usual_header(std::span(parsed.tokens).first(block.count), &parsed.plain[parsed.history]));
}

/// Parses the stream behind one header, in as many goes as that takes.
class StreamCutter {
 public:
  StreamCutter(const Scan& scan, size_t header) : header(header), parsed_to(header), scan_(&scan) {}
  /// For the stream that the window starts in.
  StreamCutter(const Scan& scan, StreamPlace place)
      : header(0),
        parsed_to(0),
        scan_(&scan),
        carried_({place.wrapper, {}, place.hint}),
        bit_(place.bit),
        history_(std::move(place.history)) {}

  /// Goes on up to `reach` bytes from the header. `allowance` is what it may still expand to.
  void advance(size_t reach, size_t& allowance) {
    const View rest = scan_->rest_of_member(header);
    const View visible = scan_->window.first(header + std::min(reach, rest.size()));
    if (carried_) carried_->runs = {{0, visible.size()}};
    const std::optional<WrappedStream> stream = carried_ ? carried_ : unwrap(visible, header);
    goes_on = false;
    if (!stream) return;
    // A picture with many chunks is joined once, even if it then proves damaged.
    if (stream->runs.size() > 1) parsed_to = stream->runs.back().end;
    JoinedRuns runs(visible, stream->runs);
    const size_t piece_size = stream->hint.level < kFirstLazyLevel ? kGreedyPieceSize : kPieceSize;
    for (bool is_finished = false; !is_finished && allowance > 0 && !found.has_unread_rest;) {
      const Parsed parsed =
          parse(runs.bytes(), bit_, history_, {piece_size, std::min(scan_->longest, allowance), kMostBlocksInPiece});
      goes_on = parsed.ran_out && reach < rest.size();
      if (goes_on) {
        parsed_to = stream->runs.back().end;
        allowance -= std::min(allowance, parsed.plain_size() + parsed.wasted);
        allowance += kExpansionPerByte * (runs.bytes().size() - std::min<size_t>(runs.bytes().size(), bit_ / 8));
        return;
      }
      allowance -= std::min(allowance, parsed.plain_size() + parsed.wasted);
      allowance += kExpansionPerByte * (parsed.end_bit / 8 - bit_ / 8);
      const bool is_too_short = parsed.end_bit < 8 * kShortestStream && !(scan_->forced && parsed.is_finished());
      if (parsed.blocks.empty() || is_too_short) return;
      add_piece(*stream, runs, parsed);
      is_finished = parsed.is_finished();
      found.has_unread_rest = !is_finished && work_ / kReadPerOpened > scan_->work_allowance;
    }
  }

  size_t header;
  size_t parsed_to;  // In the window.
  bool goes_on = false;
  FoundStream found;

 private:
  void add_piece(const WrappedStream& stream, JoinedRuns& runs, const Parsed& parsed) {
    if (!std::exchange(has_begun_, true)) begin(stream, parsed);
    DeflatePiece piece{.wrapper = stream.wrapper,
                       .hint = stream.hint,
                       .pixels = stream.pixels,
                       .runs = runs.locate(divide_up(bit_, 8), divide_up(parsed.end_bit, 8)),
                       .first_bit = static_cast<unsigned>(bit_ % 8),
                       .shared_byte = runs.bytes()[bit_ / 8],
                       .history = std::move(history_),
                       .lead_in = rows_ && bit_ != 0 ? rows_->lead_in() : Bytes(),
                       .plain_size = parsed.plain_size(),
                       .blocks = parsed.blocks.size()};
    plain_size_ += piece.plain_size;
    piece.is_of_long_stream = carried_ || plain_size_ > scan_->longest;
    if (piece.is_of_long_stream && !found.pieces.empty() && !found.pieces.back().is_of_long_stream) {
      for (DeflatePiece& earlier : found.pieces) earlier.is_of_long_stream = true;
    }
    bit_ = parsed.end_bit;
    if (!parsed.is_finished()) history_ = Bytes(View(parsed.plain).last(std::min(parsed.plain.size(), kWindow)));
    if (rows_) rows_->pass(View(parsed.plain).subspan(parsed.history));
    if (piece.runs.empty()) return;
    parsed_to = std::max(parsed_to, piece.span().end);
    const bool may_gain = stream.pixels.element != 0 || is_promising(parsed, piece.size());
    if (!scan_->forced && (!may_gain || scan_->is_a_copy(piece.span()))) return;
    work_ += work_for(piece);
    found.pieces.push_back(std::move(piece));
  }

  void begin(const WrappedStream& stream, const Parsed& parsed) {
    // A short stream costs little whoever wrote it.
    constexpr size_t kWorthALook = 16 * kKiB;
    found.is_from_zlib = parsed.plain_size() < kWorthALook || has_usual_first_header(parsed);
    const size_t row = stream.pixels.unit();
    if (row <= kLongestTrackedRow && stream.rows * (1 + row) > scan_->longest / 2) rows_.emplace(stream.pixels);
  }

  const Scan* scan_;
  std::optional<WrappedStream> carried_;
  bool has_begun_ = false;
  u64 bit_ = 0;
  Bytes history_;
  u64 plain_size_ = 0;
  u64 work_ = 0;
  std::optional<RowTracker> rows_;
};

/// For each slice of the window, the places where a header may start, in order.
std::vector<std::vector<size_t>> list_starts(const Scan& scan) {
  std::vector<std::vector<size_t>> starts(divide_up(scan.window.size(), kSliceSize));
  for (const size_t hit : scan.hits) starts[hit / kSliceSize].push_back(hit);
  for (const Interval& member : scan.members) {
    if (member.size() != 0) starts[member.begin / kSliceSize].push_back(member.begin);
  }
  for (std::vector<size_t>& places : starts) {
    std::ranges::sort(places);
    places.erase(std::unique(places.begin(), places.end()), places.end());
  }
  return starts;
}

struct Slice {
  std::vector<StreamCutter> streams;  // Only the last can go on.
  size_t allowance = 0;
};

void search_slice(const Scan& scan, std::span<const size_t> starts, View carried, Slice& slice) {
  slice.allowance = std::min<u64>(scan.longest, kExpansionPerByte * scan.search_work);
  size_t done = 0;
  const auto search = [&](StreamCutter cutter) {
    cutter.advance(kFirstReach, slice.allowance);
    done = cutter.parsed_to;
    if (cutter.goes_on || !cutter.found.pieces.empty()) slice.streams.push_back(std::move(cutter));
  };
  if (std::optional<StreamPlace> place = resume_stream(scan.window, carried)) search({scan, std::move(*place)});
  for (const size_t at : starts) {
    if (at >= done) search({scan, at});
  }
}

/// Returns the slices that have a stream which goes on.
std::vector<Slice*> drop_inner_streams(std::vector<Slice>& slices) {
  std::vector<Slice*> unfinished;
  size_t covered = 0;
  for (Slice& slice : slices) {
    std::erase_if(slice.streams, [&](const StreamCutter& stream) { return stream.header < covered; });
    if (slice.streams.empty()) continue;
    covered = slice.streams.back().parsed_to;
    if (slice.streams.back().goes_on) unfinished.push_back(&slice);
  }
  return unfinished;
}

}  // namespace

size_t DeflatePiece::size() const {
  size_t size = 0;
  for (const Interval& run : runs) size += run.size();
  return size;
}

std::vector<FoundStream> find_streams(const Scan& scan) {
  if (scan.expandable == 0) return {};
  const std::vector<std::vector<size_t>> starts = list_starts(scan);
  std::vector<Slice> slices(starts.size());
  scan.executor.for_each(slices.size(),
                         [&](size_t i) { search_slice(scan, starts[i], i == 0 ? scan.carried : View(), slices[i]); });
  for (size_t reach = kFirstReach * kReachFactor;; reach *= kReachFactor) {
    const std::vector<Slice*> unfinished = drop_inner_streams(slices);
    if (unfinished.empty()) break;
    scan.executor.for_each(unfinished.size(),
                           [&](size_t i) { unfinished[i]->streams.back().advance(reach, unfinished[i]->allowance); });
  }
  std::vector<FoundStream> streams;
  for (Slice& slice : slices) {
    for (StreamCutter& stream : slice.streams) {
      if (!stream.found.pieces.empty()) streams.push_back(std::move(stream.found));
    }
  }
  return streams;
}

}  // namespace kbzip::deflate

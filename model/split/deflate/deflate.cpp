// Deflate streams undone: their plain bytes, and the little that it takes to remake them bit for bit.
#include <algorithm>
#include <array>
#include <atomic>
#include <memory>
#include <string>
#include <utility>
#include <vector>
#include "model/split/deflate/budget.hpp"
#include "model/split/deflate/long_stream.hpp"
#include "model/split/deflate/opening.hpp"
#include "model/split/deflate/remake.hpp"
#include "model/split/signature_scan.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

using namespace deflate;

// The bytes between two streams go with them up to this length. They are mostly the wrappers' headers.
constexpr size_t kLongestBridge = 2 * kKiB;
// Less than this in all would not pay for its own blocks.
constexpr size_t kSmallestGroup = 512;

/// Whether the gap has a stream that was left to a repeat. Inside a region, it would lose that repeat.
bool holds_a_copy(Interval gap, const Repeats& repeats) {
  const auto repeat = std::partition_point(repeats.begin(), repeats.end(),
                                           [=](const Repeat& r) { return r.end() < gap.begin + kShortestCopy; });
  return repeat != repeats.end() && repeat->length >= kShortestCopy && repeat->position + kShortestCopy <= gap.end;
}

/// The regions of one megablock.
void add_group(std::vector<DeflatePiece> group, const Scan& scan, std::vector<Region>& regions) {
  size_t size = 0;
  size_t plain_size = 0;
  for (const DeflatePiece& piece : group) {
    size += piece.size();
    plain_size += piece.plain_size;
  }
  if (group.empty() || (size < kSmallestGroup && !scan.forced)) return;
  const auto pieces = std::make_shared<const std::vector<DeflatePiece>>(std::move(group));
  const auto bind = [pieces, forced = scan.forced, executor = &scan.executor](const Extents& extents) {
    return Transform([=](View data) { return open_pieces(data, extents, *pieces, forced, *executor); });
  };
  const auto binding =
      std::make_shared<const Binding>(Binding{.transform_for = bind, .memory = {.held = plain_size}, .saved_share = 3});
  const size_t first = regions.size();
  for (const DeflatePiece& piece : *pieces) {
    const Interval span = piece.span();
    if (regions.size() > first && span.begin - regions.back().end <= kLongestBridge &&
        !holds_a_copy({regions.back().end, span.begin}, scan.repeats)) {
      regions.back().end = span.end;
    } else {
      regions.push_back({.begin = span.begin, .end = span.end, .binding = binding});
    }
  }
}

/// Such a stream mostly holds a tar or a dump, whose files and repeats would not fit a usual megablock.
bool is_long_stream(const FoundStream& stream, const Scan& scan) {
  size_t size = 0;
  for (const DeflatePiece& piece : stream.pieces) size += piece.pixels.element == 0 ? piece.plain_size : 0;
  return size > scan.longest && scan.longest_opened > scan.longest;
}

/// Programs read the start of a tar to tell its format, which should not take a whole megablock's decoding.
/// Only gzip files are parted for that: the streams of one document or zip gain much from each other.
bool is_opening_of_tar(std::span<const DeflatePiece> group, const FoundStream& next, const Scan& scan) {
  constexpr size_t kSniffed = 8 * kKiB;
  // In less, the streams would miss each other more than the time counts.
  constexpr size_t kSmallestWindow = 2 * kMiB;
  const bool is_large_tar = scan.members.size() > 1 && scan.window.size() >= kSmallestWindow;
  return is_large_tar && !scan.environment.is_in_container && !group.empty() && !next.pieces.empty() &&
         group.front().wrapper == Wrapper::kGzip && group.front().span().begin < kSniffed &&
         next.pieces.front().span().begin >= kSniffed;
}

std::vector<Region> find(const Scan& scan) {
  std::vector<Region> regions;
  std::vector<DeflatePiece> group;
  size_t held = 0;
  const auto end_group = [&] {
    add_group(std::exchange(group, {}), scan, regions);
    held = 0;
  };
  std::vector<FoundStream> streams = find_streams(scan);
  keep_within_budget(streams, scan);
  for (FoundStream& stream : streams) {
    // A picture that has no lead-ins must stay in one megablock.
    size_t whole = 0;
    for (const DeflatePiece& piece : stream.pieces)
      whole += piece.pixels.element != 0 && piece.lead_in.empty() ? piece.plain_size : 0;
    const bool is_long = is_long_stream(stream, scan);
    const size_t most = is_long ? scan.longest_opened : scan.longest;
    if (is_long || is_opening_of_tar(group, stream, scan)) end_group();
    for (DeflatePiece& piece : stream.pieces) {
      const size_t bridge = group.empty() ? 0 : std::min(piece.span().begin - group.back().span().end, kLongestBridge);
      const size_t needed = std::max(piece.plain_size, piece.span().size()) + bridge;
      if (held + std::max(needed, std::exchange(whole, 0)) > most || group.size() == kMostOpenedPieces) end_group();
      held += needed;
      group.push_back(std::move(piece));
    }
    if (is_long) end_group();
  }
  end_group();
  // A lone file's header and trailer are not worth a megablock of their own.
  if (!regions.empty() && regions.front().begin <= kLongestBridge) regions.front().begin = 0;
  if (!regions.empty() && scan.window.size() - regions.back().end <= kLongestBridge)
    regions.back().end = scan.window.size();
  return regions;
}

/// The planner takes the detector's regions instead. This finds the streams in whatever it is given.
std::vector<Transform> propose(const Sample& sample) {
  return {[executor = sample.environment.executor](View data) {
    constexpr size_t kMostPlain = 32 * kMiB;
    std::vector<u32> hits;
    for (const SignatureHit& hit : find_signatures(data, 0, data.size(), wrapper_signatures()))
      hits.push_back(hit.position);
    const std::array<Interval, 1> members{{{0, data.size()}}};
    std::vector<DeflatePiece> pieces;
    for (FoundStream& stream : find_streams({data, hits, members, {}, *executor, kMostPlain, kMostPlain, true}))
      std::ranges::move(stream.pieces, std::back_inserter(pieces));
    return open_pieces(data, Extents(data.size()), pieces, true, *executor);
  }};
}

struct MappedPiece {
  View outline;
  View corrections;
  View plain;  // With the history.
  size_t history;
  View runs;  // As the map has them.
};

std::vector<MappedPiece> read_map(Streams streams) {
  std::vector<MappedPiece> pieces;
  std::vector<size_t> used(streams.size());
  ByteReader corrections(streams[kCorrections]);
  for (ByteReader map(streams[kMap]); !map.at_end();) {
    require(pieces.size() < kMostPieces, "there are too many deflate streams");
    MappedPiece& piece = pieces.emplace_back();
    const size_t stream = kFirstPlain + map.varint(streams.size() - kFirstPlain - 1);
    const size_t history_code = map.varint(2 * kWindow + 1);
    piece.history = history_code / 2;
    used[stream] += history_code % 2 * piece.history;
    piece.corrections = corrections.take(map.varint());
    piece.outline = map.take(map.varint());
    const View before_runs = map.rest();
    const size_t runs = map.varint(before_runs.size());
    require(runs != 0, "a deflate stream lies nowhere");
    for (size_t i = 0; i < 2 * runs - 1; ++i) map.varint();
    piece.runs = before_runs.first(before_runs.size() - map.rest().size());
    const size_t size = map.varint(streams[stream].size());
    require(piece.history <= used[stream] && used[stream] + size <= streams[stream].size(),
            "a deflate stream lacks its plain bytes");
    piece.plain = streams[stream].subspan(used[stream] - piece.history, piece.history + size);
    used[stream] += size;
  }
  return pieces;
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& executor) {
  require(streams.size() > kFirstPlain, "a split has the wrong number of streams");
  const std::vector<MappedPiece> pieces = read_map(streams);
  std::vector<Bytes> remade(pieces.size());
  std::atomic<size_t> total = 0;
  const std::vector<size_t> order = largest_first(pieces.size(), [&](size_t i) { return pieces[i].plain.size(); });
  executor.for_each(pieces.size(), [&](size_t turn) {
    const MappedPiece& piece = pieces[order[turn]];
    remade[order[turn]] = remake(piece.outline, piece.corrections, piece.plain, piece.history);
    require(total.fetch_add(remade[order[turn]].size()) <= out.room(), "more data than its stated size");
  });
  // A map that is cut short would put the rest in the wrong place.
  require(total + streams[kRest].size() == out.room(), "deflate streams do not fill their place");

  ByteReader rest(streams[kRest]);
  for (size_t i = 0; i < pieces.size(); ++i) {
    ByteReader runs(pieces[i].runs);
    ByteReader bytes(remade[i]);
    for (size_t left = runs.varint(); left > 0; --left) {
      out.put(rest.take(runs.varint()));
      out.put(bytes.take(left > 1 ? runs.varint() : bytes.rest().size()));
    }
  }
  out.put(rest.rest());
}

std::string explain(View parameters) {
  constexpr std::array kWrappers{"gzip members", "zip members", "zlib streams", "PNG pictures"};
  return parameters.size() == 1 && parameters[0] < kWrappers.size() ? kWrappers[parameters[0]] : "deflate streams";
}

}  // namespace

Split deflate_split() {
  return {.use = Use::kDetected,
          .propose = propose,
          .undo = undo,
          .explain = explain,
          .detector = {.signatures = wrapper_signatures(), .find = find, .expands = true, .follow = follow_stream}};
}

}  // namespace kbzip

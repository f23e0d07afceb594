#include "model/split/deflate/finder.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string_view>
#include "model/split/deflate/remake.hpp"

namespace kbzip::deflate {
namespace {

// A piece costs a few bytes and a matcher's start, and is one thread's work.
constexpr size_t kPieceSize = 512 * kKiB;
constexpr size_t kSliceSize = 256 * kKiB;
// What the streams that start in one slice may expand to: one region's worth, and this much for each byte of theirs.
// That bounds the time for any input.
constexpr size_t kExpansionPerByte = 32;
// A shorter stream gains less than its instructions cost, and may be a chance match.
constexpr size_t kShortestStream = 48;

/// The runs' bytes from `begin` to `end`, counted as if they were joined.
std::vector<Interval> part_of(std::span<const Interval> runs, size_t begin, size_t end) {
  std::vector<Interval> part;
  size_t start = 0;
  for (auto run = runs.begin(); run != runs.end() && start < end; start += run->size(), ++run) {
    if (start + run->size() > begin)
      part.push_back({run->begin + (std::max(begin, start) - start), run->begin + std::min(run->size(), end - start)});
  }
  return part;
}

/// Whether it is worth the time: what did not shrink is opaque, unless it holds further streams.
bool is_promising(const Parsed& parsed, size_t size) {
  constexpr size_t kLeastShrinking = 32;
  if (parsed.plain_size() > size + size / kLeastShrinking) return true;
  const std::string_view plain = as_text(View(parsed.plain).subspan(parsed.history));
  return std::ranges::any_of(std::array{"PK\x03\x04", "\x1F\x8B\x08", "IDAT", "stream"},
                             [&](const char* mark) { return plain.find(mark) != std::string_view::npos; });
}

/// Whether repeats cover most of it, as in a second copy of a file. They then cost far less than its plain bytes.
bool is_a_copy(Interval span, const Repeats& repeats) {
  size_t covered = 0;
  auto repeat =
      std::partition_point(repeats.begin(), repeats.end(), [=](const Repeat& r) { return r.end() <= span.begin; });
  for (; repeat != repeats.end() && repeat->position < span.end; ++repeat) {
    // A stream of very dull bytes repeats itself, which makes it no copy.
    if (repeat->distance >= span.size())
      covered += std::min<size_t>(repeat->end(), span.end) - std::max<size_t>(repeat->position, span.begin);
  }
  return covered >= kShortestCopy && 2 * covered > span.size();
}

class SliceSearch {
 public:
  explicit SliceSearch(const Scan& scan) : scan_(scan), allowance_(scan.longest) {}

  void try_at(size_t at) {
    if (at < done_) return;
    const View member = scan_.window.first(at + scan_.rest_of_member(at).size());
    const std::optional<WrappedStream> stream = unwrap(member, at);
    if (!stream) return;
    Bytes joined;
    for (size_t i = 0; stream->runs.size() > 1 && i < stream->runs.size(); ++i)
      joined.append(member.subspan(stream->runs[i].begin, stream->runs[i].size()));
    // A picture with many chunks is joined once, even if it then proves damaged.
    if (!joined.empty()) done_ = stream->runs.back().end;
    cut(*stream, joined.empty() ? member.subspan(stream->runs[0].begin, stream->runs[0].size()) : View(joined));
  }

  std::vector<DeflatePiece> pieces;

 private:
  void cut(const WrappedStream& stream, View bytes) {
    Bytes history;
    for (u64 bit = 0; allowance_ > 0;) {
      const size_t most = std::min(scan_.longest, allowance_);
      const Parsed parsed = parse(bytes, bit, history, {kPieceSize, most, kMostBlocksInPiece});
      const size_t begin = divide_up(bit, 8);
      const size_t end = divide_up(parsed.end_bit, 8);
      // A block that failed took time too.
      allowance_ -= std::min(allowance_, parsed.blocks.empty() ? parsed.plain.capacity() / 2 : parsed.plain_size());
      allowance_ += kExpansionPerByte * (end - begin);
      if (parsed.blocks.empty() || (bit == 0 && end < kShortestStream && !(scan_.forced && parsed.is_finished())))
        return;

      DeflatePiece piece{stream.wrapper,
                         stream.hint,
                         stream.pixels,
                         part_of(stream.runs, begin, end),
                         static_cast<unsigned>(bit % 8),
                         bytes[bit / 8],
                         std::move(history),
                         parsed.plain_size(),
                         parsed.blocks.size()};
      done_ = std::max(done_, piece.span().end);
      if (scan_.forced || ((stream.pixels.element != 0 || is_promising(parsed, end - begin)) &&
                           !is_a_copy(piece.span(), scan_.repeats)))
        pieces.push_back(std::move(piece));
      if (parsed.is_finished()) return;
      history = Bytes(View(parsed.plain).last(std::min(parsed.plain.size(), kWindow)));
      bit = parsed.end_bit;
    }
  }

  const Scan& scan_;
  size_t allowance_;
  size_t done_ = 0;
};

}  // namespace

size_t DeflatePiece::size() const {
  size_t size = 0;
  for (const Interval& run : runs) size += run.size();
  return size;
}

std::vector<DeflatePiece> find_pieces(const Scan& scan) {
  if (scan.expandable == 0) return {};
  std::vector<std::vector<size_t>> starts(divide_up(scan.window.size(), kSliceSize));
  for (const size_t hit : scan.hits) starts[hit / kSliceSize].push_back(hit);
  for (const Interval& member : scan.members) {
    if (member.size() != 0) starts[member.begin / kSliceSize].push_back(member.begin);
  }
  std::vector<std::vector<DeflatePiece>> found(starts.size());
  scan.executor.for_each(starts.size(), [&](size_t i) {
    std::ranges::sort(starts[i]);
    starts[i].erase(std::unique(starts[i].begin(), starts[i].end()), starts[i].end());
    SliceSearch search(scan);
    for (const size_t at : starts[i]) search.try_at(at);
    found[i] = std::move(search.pieces);
  });

  std::vector<DeflatePiece> pieces;
  size_t expandable = scan.expandable;
  for (std::vector<DeflatePiece>& slice_pieces : found) {
    for (DeflatePiece& piece : slice_pieces) {
      if (piece.plain_size > expandable || (!pieces.empty() && piece.span().begin < pieces.back().span().end)) continue;
      expandable -= piece.plain_size;
      pieces.push_back(std::move(piece));
    }
  }
  return pieces;
}

}  // namespace kbzip::deflate

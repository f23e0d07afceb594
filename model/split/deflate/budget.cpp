#include "model/split/deflate/budget.hpp"

#include <memory>

namespace kbzip::deflate {
namespace {

/// Work in eighths of a unit. These are fitted to profiles of documents, manual pages, drawings and photographs.
struct Rates {
  u64 per_plain_byte;
  u64 per_deflated_byte;
};
constexpr Rates kSortedRates{3, 18};
// Pixels are runs where they expand much, which are quick. But their chains are long, and each picture has its trials.
constexpr Rates kPictureRates{1, 48};
// A photograph that is long enough to forget its trials is predicted, not sorted.
constexpr Rates kLargePictureRates{1, 9};
// Setting up a matcher and two Huffman codes.
constexpr u64 kWorkPerPiece = 300;

// So many of the matcher's steps take about as long as a unit of work.
constexpr u64 kStepsPerWork = 6;

// A short stream had no history and paid for its own codes, so it gains about this many bytes more.
constexpr u64 kGainPerStream = 200;
// Another encoder's corrections take most of the gain.
constexpr u64 kGainDivisorIfForeign = 3;

/// Gain for work, in any unit.
u64 merit_of(const FoundStream& stream) {
  u64 deflated = 0;
  u64 plain = 1;
  u64 work = 0;
  for (const DeflatePiece& piece : stream.pieces) {
    deflated += piece.size();
    plain += piece.plain_size;
    work += work_for(piece);
  }
  // Where deflate did well, about half can still be saved. Pixels that it could not shrink are noise, while other such
  // streams, like the fonts of documents, often turn out to be near copies of each other.
  const u64 unshrunk = deflated * std::min(deflated, plain) / plain;
  const bool is_picture = stream.pieces.front().pixels.element != 0;
  u64 gain = (deflated - (is_picture ? unshrunk : unshrunk / 2)) / 2 + std::min(kGainPerStream, deflated / 4);
  if (!stream.is_from_zlib) gain /= kGainDivisorIfForeign;
  constexpr u64 kScale = 1U << 20U;
  return kScale * gain / work;
}

void limit_steps(FoundStream& stream, u64 steps_per_work, const Scan& scan) {
  // A stream counts as closed once, however many of its pieces are.
  const auto counted = std::make_shared<std::atomic<bool>>(stream.is_counted_as_closed);
  for (DeflatePiece& piece : stream.pieces) {
    piece.most_steps = steps_per_work * work_for(piece);
    piece.on_too_slow = [counted, closed_streams = scan.closed_streams] {
      if (closed_streams != nullptr && !counted->exchange(true)) ++*closed_streams;
    };
  }
}

}  // namespace

u64 work_for(const DeflatePiece& piece) {
  constexpr u8 kSlowestLevel = 9;
  const bool is_large = !piece.history.empty() && piece.hint.level < kSlowestLevel;
  const Rates rates = piece.pixels.element == 0 ? kSortedRates : is_large ? kLargePictureRates : kPictureRates;
  return (rates.per_plain_byte * piece.plain_size + rates.per_deflated_byte * piece.size()) / 8 + kWorkPerPiece;
}

void keep_within_budget(std::vector<FoundStream>& streams, const Scan& scan) {
  u64 work_left = scan.work_allowance;
  size_t room_left = scan.expandable;
  for (const size_t i : largest_first(streams.size(), [&](size_t i) { return merit_of(streams[i]); })) {
    std::vector<DeflatePiece>& pieces = streams[i].pieces;
    auto piece = pieces.begin();
    for (; piece != pieces.end() && work_for(*piece) <= work_left && piece->plain_size <= room_left; ++piece) {
      work_left -= work_for(*piece);
      room_left -= piece->plain_size;
    }
    streams[i].is_counted_as_closed =
        streams[i].has_unread_rest || (piece != pieces.end() && work_for(*piece) > work_left);
    if (streams[i].is_counted_as_closed && scan.closed_streams != nullptr) ++*scan.closed_streams;
    pieces.erase(piece, pieces.end());
  }
  if (scan.work_allowance == UINT64_MAX || work_left == scan.work_allowance) return;
  // Where there is little to open, each piece may take longer.
  const u64 steps_per_work = kStepsPerWork * scan.work_allowance / (scan.work_allowance - work_left);
  for (FoundStream& stream : streams) limit_steps(stream, steps_per_work, scan);
}

}  // namespace kbzip::deflate

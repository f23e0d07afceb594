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
// The later pieces of a long stream have few headers to build, and tars and dumps expand less than documents.
constexpr Rates kLongStreamRates{4, 9};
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

/// Pieces of one stream that are opened or left together: all of a short stream, or a megablock's worth of a long one.
struct Section {
  size_t stream;
  std::span<DeflatePiece> pieces;
};

bool is_picture(const DeflatePiece& piece) { return piece.pixels.element != 0; }

std::vector<Section> sections_of(std::vector<FoundStream>& streams, size_t longest) {
  std::vector<Section> sections;
  for (size_t stream = 0; stream < streams.size(); ++stream) {
    for (std::span<DeflatePiece> rest = streams[stream].pieces; !rest.empty();) {
      size_t count = 1;
      // A picture's rows need those above them.
      const size_t most = is_picture(rest.front()) ? SIZE_MAX : longest;
      for (size_t size = rest.front().plain_size; count < rest.size() && size + rest[count].plain_size <= most; ++count)
        size += rest[count].plain_size;
      sections.push_back({stream, rest.first(count)});
      rest = rest.subspan(count);
    }
  }
  return sections;
}

/// Gain for work, in any unit.
u64 merit_of(const Section& section, const FoundStream& stream) {
  u64 deflated = 0;
  u64 plain = 1;
  u64 work = 0;
  for (const DeflatePiece& piece : section.pieces) {
    deflated += piece.size();
    plain += piece.plain_size;
    work += work_for(piece);
  }
  // Where deflate did well, about half can still be saved. Pixels that it could not shrink are noise, while other such
  // streams, like the fonts of documents, often turn out to be near copies of each other.
  const u64 unshrunk = deflated * std::min(deflated, plain) / plain;
  u64 gain = (deflated - (is_picture(section.pieces.front()) ? unshrunk : unshrunk / 2)) / 2;
  // In a long stream, what deflate could not shrink is packed already, and the rest gains about 3/8 however it shrank.
  if (section.pieces.size() < stream.pieces.size()) gain = std::min(deflated - unshrunk, deflated * 3 / 8);
  gain += std::min(kGainPerStream, deflated / 4);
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
  const bool is_later = !piece.history.empty() && piece.hint.level < kSlowestLevel;
  const Rates picture_rates = is_later ? kLargePictureRates : kPictureRates;
  const Rates rates = is_picture(piece)                     ? picture_rates
                      : is_later && piece.is_of_long_stream ? kLongStreamRates
                                                            : kSortedRates;
  return (rates.per_plain_byte * piece.plain_size + rates.per_deflated_byte * piece.size()) / 8 + kWorkPerPiece;
}

void keep_within_budget(std::vector<FoundStream>& streams, const Scan& scan) {
  u64 work_left = scan.work_allowance;
  size_t room_left = scan.expandable;
  for (FoundStream& stream : streams) stream.is_counted_as_closed = stream.has_unread_rest;
  const std::vector<Section> sections =
      sections_of(streams, scan.work_allowance == UINT64_MAX ? SIZE_MAX : scan.longest);
  const auto merit = [&](size_t i) { return merit_of(sections[i], streams[sections[i].stream]); };
  for (const size_t i : largest_first(sections.size(), merit)) {
    const std::span<DeflatePiece> pieces = sections[i].pieces;
    auto piece = pieces.begin();
    for (; piece != pieces.end() && work_for(*piece) <= work_left && piece->plain_size <= room_left; ++piece) {
      work_left -= work_for(*piece);
      room_left -= piece->plain_size;
    }
    if (piece != pieces.end() && work_for(*piece) > work_left) streams[sections[i].stream].is_counted_as_closed = true;
    for (; piece != pieces.end(); ++piece) piece->runs.clear();
  }
  for (FoundStream& stream : streams) {
    std::erase_if(stream.pieces, [](const DeflatePiece& piece) { return piece.runs.empty(); });
    if (stream.is_counted_as_closed && scan.closed_streams != nullptr) ++*scan.closed_streams;
  }
  if (scan.work_allowance == UINT64_MAX || work_left == scan.work_allowance) return;
  // Where there is little to open, each piece may take longer.
  const u64 steps_per_work = kStepsPerWork * scan.work_allowance / (scan.work_allowance - work_left);
  for (FoundStream& stream : streams) limit_steps(stream, steps_per_work, scan);
}

}  // namespace kbzip::deflate

#include "model/split/deflate/opening.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>
#include "model/split/deflate/outline.hpp"
#include "model/split/deflate/remake.hpp"

namespace kbzip::deflate {
namespace {

// Block sorting saves about a quarter on deflate, so corrections must cost less than one part in this many.
constexpr size_t kCorrectionShare = 5;
// Pictures this large get a stream of their own. Smaller ones gain more from each other's company.
constexpr size_t kOwnStreamFrom = 48 * kKiB;

struct OpenedPiece {
  std::vector<Interval> runs;  // In the data.
  Bytes plain;                 // After the history.
  Instructions instructions;
};

std::optional<OpenedPiece> open_piece(View data, const Extents& extents, const DeflatePiece& piece, bool forced) {
  OpenedPiece opened;
  const size_t shared = piece.first_bit != 0 ? 1 : 0;
  Bytes bytes(shared, piece.shared_byte);
  for (const Interval& run : piece.runs) {
    const Interval place{extents.count_before(run.begin), extents.count_before(run.end)};
    if (place.size() != run.size()) return std::nullopt;
    opened.runs.push_back(place);
    bytes.append(data.subspan(place.begin, place.size()));
  }
  const ParseLimits limits{
      .enough = SIZE_MAX, .most = piece.plain_size, .blocks = piece.blocks, .expected = piece.plain_size};
  const Parsed parsed = parse(bytes, piece.first_bit, piece.history, limits);
  if (parsed.blocks.size() != piece.blocks) return std::nullopt;
  StepAllowance steps{piece.most_steps};
  std::optional<Instructions> instructions = write_instructions(
      bytes, piece.first_bit, parsed, piece.hint, forced ? UINT32_MAX : bytes.size() / kCorrectionShare, steps);
  if (steps.is_spent) piece.on_too_slow();
  if (!instructions) return std::nullopt;
  Bytes remade;
  survives([&] { remade = remake_from(parsed, *instructions); });
  if (!same_bytes(remade, View(bytes).subspan(shared))) return std::nullopt;
  opened.plain = Bytes(View(parsed.plain).subspan(parsed.history));
  opened.instructions = std::move(*instructions);
  return opened;
}

/// About how much the pieces will put in the stream that they share.
size_t shared_plain_size(std::span<const DeflatePiece> pieces) {
  size_t size = 0;
  for (const DeflatePiece& piece : pieces) {
    const bool is_large_picture = piece.pixels.element != 0 && piece.plain_size >= kOwnStreamFrom;
    size += is_large_picture ? 0 : piece.history.size() + piece.plain_size;
  }
  return size;
}

class Assembler {
 public:
  Assembler(View data, size_t shared_plain_size) : data_(data) {
    for (const Kind kind : {Kind::kMap, Kind::kMap, Kind::kUnknown, Kind::kUnknown}) parts_.add({}, {kind});
    parts_.streams[kFirstPlain].reserve(shared_plain_size);
  }

  void add(const DeflatePiece& piece, const OpenedPiece& opened) {
    ++wrappers_[static_cast<size_t>(piece.wrapper)];
    const size_t stream = stream_for(piece);
    Bytes& plain = parts_.streams[stream];
    if (stream != kFirstPlain && plain.empty()) add_lead_in(stream, piece.lead_in);
    // A piece's history is there already if the piece before it is.
    const bool has_its_history =
        plain.size() >= piece.history.size() && same_bytes(View(plain).last(piece.history.size()), piece.history);
    if (!has_its_history) plain.append(piece.history);
    plain.append(opened.plain);
    parts_.streams[kCorrections].append(opened.instructions.corrections);

    Bytes& map = parts_.streams[kMap];
    put_varint(map, stream - kFirstPlain);
    put_varint(map, 2 * piece.history.size() + (has_its_history ? 0 : 1));
    put_varint(map, opened.instructions.corrections.size());
    put_varint(map, opened.instructions.outline.size());
    map.append(opened.instructions.outline);
    put_varint(map, opened.runs.size());
    for (const Interval& run : opened.runs) {
      put_varint(map, run.begin - done_);
      if (&run != &opened.runs.back()) put_varint(map, run.size());
      parts_.streams[kRest].append(data_.subspan(done_, run.begin - done_));
      done_ = run.end;
    }
    put_varint(map, opened.plain.size());
  }

  Parts finish() {
    parts_.streams[kRest].append(data_.subspan(done_));
    parts_.parameters.push_back(std::ranges::max_element(wrappers_) - wrappers_.begin());
    return std::move(parts_);
  }

 private:
  /// As the histories of pieces that have no blocks.
  void add_lead_in(size_t stream, View lead_in) {
    parts_.streams[stream].append(lead_in);
    Bytes outline;
    write_preamble(outline, {});
    Bytes& map = parts_.streams[kMap];
    for (size_t at = 0; at < lead_in.size(); at += kWindow) {
      for (const size_t field :
           {stream - kFirstPlain, 2 * slice(lead_in, at, kWindow).size() + 1, size_t{0}, outline.size()})
        put_varint(map, field);
      map.append(outline);
      // One run, which starts here, and no plain bytes.
      map.append(std::array<u8, 3>{1, 0, 0});
    }
  }

  size_t stream_for(const DeflatePiece& piece) {
    const StreamType type{Kind::kScanlines, piece.pixels};
    if (!piece.history.empty() && parts_.types.back() == type) return parts_.types.size() - 1;
    // Filters can be undone only from a picture's first row on, or after a lead-in.
    const bool starts_a_picture =
        piece.pixels.element != 0 && piece.history.empty() && piece.plain_size >= kOwnStreamFrom;
    if (!starts_a_picture && piece.lead_in.empty()) return kFirstPlain;
    parts_.add({}, type);
    return parts_.types.size() - 1;
  }

  View data_;
  Parts parts_;
  size_t done_ = 0;
  std::array<size_t, 4> wrappers_{};
};

}  // namespace

Parts open_pieces(View data, const Extents& extents, std::span<const DeflatePiece> pieces, bool forced,
                  Executor& executor) {
  std::vector<std::optional<OpenedPiece>> opened(std::min(pieces.size(), kMostOpenedPieces));
  const std::vector<size_t> order = largest_first(opened.size(), [&](size_t i) { return pieces[i].plain_size; });
  executor.for_each(opened.size(),
                    [&](size_t turn) { opened[order[turn]] = open_piece(data, extents, pieces[order[turn]], forced); });
  Assembler assembler(data, shared_plain_size(pieces));
  bool any = forced;
  for (size_t i = 0; i < opened.size(); ++i) {
    const std::optional<OpenedPiece> piece = std::move(opened[i]);
    if (piece) assembler.add(pieces[i], *piece);
    any = any || piece;
  }
  return any ? assembler.finish() : Parts();
}

}  // namespace kbzip::deflate

#include "model/split/deflate/long_stream.hpp"

#include "base/byte_io.hpp"
#include "base/histogram.hpp"
#include "model/split/deflate/remake.hpp"
#include "model/split/detector.hpp"
#include "model/split/signature_scan.hpp"

namespace kbzip::deflate {
namespace {

// zlib's blocks are a hundredth of this, and those of 7-Zip a few tenths. A longer one ends the following.
constexpr size_t kLongestBlock = 4 * kMiB;
// So much is inflated at a time, and then forgotten but for its history.
constexpr size_t kStep = 256 * kKiB;
constexpr size_t kLongestPlainBlock = 8 * kMiB;
constexpr size_t kLongestStoredBlock = UINT16_MAX;

void move_past(StreamPlace& place, const Parsed& parsed) {
  place.bit = parsed.end_bit;
  place.history = Bytes(View(parsed.plain).last(std::min(parsed.plain.size(), kWindow)));
}

enum class Fate { kEnds, kIsDamaged, kGoesOn };

/// Moves `place` to the last block that starts in the window.
Fate inflate_to_the_end(View window, StreamPlace& place, Work& work) {
  for (;;) {
    const Parsed parsed = parse(window, place.bit, place.history, {kStep, kLongestPlainBlock, kMostBlocksInPiece});
    if (parsed.is_finished()) return work.spend(parsed.plain_size()) ? Fate::kEnds : Fate::kIsDamaged;
    if (!work.spend(parsed.plain_size() + parsed.wasted + Work::kPerFailure)) return Fate::kIsDamaged;
    move_past(place, parsed);
    if (parsed.ran_out) return Fate::kGoesOn;
    if (parsed.blocks.empty()) return Fate::kIsDamaged;
    heartbeat();
  }
}

Bytes carry_from(View window, const StreamPlace& place) {
  const View cut_block = window.subspan(place.bit / 8);
  if (cut_block.size() > kLongestBlock) return {};
  Bytes carry;
  put_fixed(carry, place.wrapper);
  put_fixed(carry, place.hint);
  carry.push_back(place.bit % 8);
  put_varint(carry, place.history.size());
  carry.append(place.history);
  carry.append(cut_block);
  return carry;
}

bool ends_in_packed_bytes(View window) {
  constexpr size_t kProbe = 8 * kKiB;
  constexpr double kLeastBitsPerByte = 6.5;
  return window.size() >= kProbe && entropy_bits(count_bytes(window.last(kProbe))) > kLeastBitsPerByte * kProbe;
}

/// Whether the bytes before `at` could be the header of a stored block that reaches it. Half of all places pass by
/// chance.
bool may_lie_in_stored_block(View window, size_t at) {
  constexpr size_t kHeader = 2 * sizeof(u16);
  for (size_t start = at; start >= kHeader && at - start < kLongestStoredBlock; --start) {
    const u16 length = load<u16>(&window[start - kHeader]);
    if ((length ^ load<u16>(&window[start - sizeof(u16)])) == UINT16_MAX && at - start < length) return true;
  }
  return false;
}

/// The last header in the window is mostly the one. But a stream stores the packed files that it holds as they are,
/// so the search goes further back from any header that may be one of those.
Bytes follow_new_stream(View window, Work& work) {
  if (!ends_in_packed_bytes(window)) return {};
  const std::vector<std::string_view> signatures = long_wrapper_signatures();
  Bytes carry;
  for (size_t end = window.size(); end > 0; end -= std::min(end, kStep)) {
    const std::vector<SignatureHit> hits = find_signatures(window, end - std::min(end, kStep), end, signatures);
    for (auto hit = hits.rbegin(); hit != hits.rend(); ++hit) {
      if (!work.spend(kLongestStoredBlock)) return carry;
      const std::optional<WrappedStream> stream = unwrap(window, hit->position);
      if (!stream) continue;
      StreamPlace place{stream->wrapper, stream->hint, 8 * u64{stream->runs[0].begin}};
      const Fate fate = inflate_to_the_end(window, place, work);
      if (fate == Fate::kGoesOn) carry = carry_from(window, place);
      if (fate != Fate::kIsDamaged && !may_lie_in_stored_block(window, hit->position)) return carry;
    }
  }
  return carry;
}

}  // namespace

std::optional<StreamPlace> resume_stream(View window, View carried) {
  if (carried.empty()) return std::nullopt;
  ByteReader in(carried);
  StreamPlace place{in.fixed<Wrapper>(), in.fixed<Settings>(), in.byte(), Bytes(in.take(in.varint()))};
  Bytes joined(in.rest());
  joined.append(slice(window, 0, kLongestBlock));
  const Parsed parsed = parse(joined, place.bit, place.history, {kStep, kLongestPlainBlock, 1});
  const u64 bits_before = 8 * u64{in.rest().size()};
  if (parsed.blocks.empty() || parsed.is_finished() || parsed.end_bit < bits_before) return std::nullopt;
  move_past(place, parsed);
  place.bit -= bits_before;
  return place;
}

Bytes follow_stream(View window, View carried) {
  Work work(kExpansionPerByte * u64{window.size()});
  std::optional<StreamPlace> place = resume_stream(window, carried);
  if (place && inflate_to_the_end(window, *place, work) == Fate::kGoesOn) return carry_from(window, *place);
  return follow_new_stream(window.subspan(place ? place->bit / 8 : 0), work);
}

}  // namespace kbzip::deflate

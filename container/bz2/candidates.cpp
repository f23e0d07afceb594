#include "container/bz2/candidates.hpp"

#include <algorithm>
#include <utility>

#include "base/fail.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/markers.hpp"
#include "model/codec/bzip2/reference.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "model/codec/bzip2/stream.hpp"

namespace kbzip {
namespace {

// 900,001 codes of 20 bits, all selectors and the longest direct spelling of six tables come to 2.29 MB.
constexpr size_t kLongestBlock = 2304 * kKiB;
constexpr size_t kStretchSize = 6 * kMiB;
// A block that expands to more stays short until it is written.
constexpr size_t kExpandedUpTo = 1280 * kKiB;
constexpr size_t kStretchesInFlight = 2;
// A stretch this short is worth a look whenever the input pauses, so that a wrong header shows at once.
constexpr size_t kShortStretch = 4 * kKiB;
// An end marker and its checksum, at any bit of a byte.
constexpr size_t kLongestEnd = 11;

bool has_any_marker(View bytes) {
  constexpr u64 kMask = (u64{1} << bzip2::kMarkerBits) - 1;
  u64 recent = 0;
  for (const u8 byte : bytes) {
    recent = recent << 8U | byte;
    for (unsigned shift = 0; shift < 8; ++shift) {
      if ((recent >> shift & kMask) == bzip2::kBlockMarker || (recent >> shift & kMask) == bzip2::kEndMarker)
        return true;
    }
  }
  return false;
}

}  // namespace

void Bz2Candidate::take_through_libbz2() {
  Bytes wrapped = bzip2::wrap_block(stretch->bytes, *position - stretch->start, end - stretch->start);
  bytes_.reserve(kExpandedUpTo);
  bzip2::reference_decode(wrapped, [&](View piece) {
    if (bytes_.size() + piece.size() > kExpandedUpTo) form_ = Form::kForLibbz2;
    if (form_ == Form::kExpanded) bytes_.append(piece);
  });
  if (form_ == Form::kForLibbz2) bytes_ = std::move(wrapped);
}

void Bz2Candidate::take(const bzip2::ShortBlock& block, Engine engine) {
  block_size = block.bytes.size();
  crc = block.crc;
  if (block.randomised || engine == Engine::kLibbz2) return take_through_libbz2();
  // Most blocks grow little, and the room of those that wait for the writer adds up.
  bzip2::Moved moved{};
  for (const size_t room : {block_size + block_size / 16, std::min(kExpandedUpTo, 52 * block_size)}) {
    Bytes expanded(room);
    std::ranges::copy(bytes_, expanded.begin());
    const bzip2::Moved more =
        bzip2::expand_runs(block.bytes.subspan(moved.read), MutableView(expanded).subspan(moved.written));
    moved = {moved.read + more.read, moved.written + more.written};
    expanded.resize(moved.written);
    bytes_ = std::move(expanded);
    if (moved.read == block_size) break;
  }
  u32 computed = bzip2::crc(bytes_);
  if (moved.read < block_size) {
    bzip2::expand_in_pieces(block.bytes.subspan(moved.read),
                            [&](View piece) { computed = bzip2::crc(piece, computed); });
    form_ = Form::kShort;
    bytes_.clear();
    bytes_.append(block.bytes);
  }
  bzip2::require_block_crc(crc, computed);
}

void Bz2Candidate::decode(Engine engine) {
  if (!position) return;
  HighBitReader in = stretch->reader_at(*position + bzip2::kMarkerBits);
  try {
    const bzip2::ShortBlock block = bzip2::decode_short_block(in);
    end = stretch->start + in.position();
    take(block, engine);
  } catch (const Error& failure) {
    if (failure.kind() != ErrorKind::kDamaged) throw;
    ran_out = in.overrun();
    error = ran_out && stretch->is_last ? kEndsEarly : failure.what();
    bytes_ = {};
  }
}

void Bz2Candidate::emit(const bzip2::Emit& write) const {
  if (form_ == Form::kForLibbz2) return bzip2::reference_decode(bytes_, write);
  if (form_ == Form::kShort) return bzip2::expand_in_pieces(bytes_, write);
  write(bytes_);
}

Bz2CandidateReader::Bz2CandidateReader(Session& session)
    : in_(session.in),
      settings_(session.settings(
          {bzip2::kDecoderMemory, kExpandedUpTo, kStretchesInFlight * session.input_within(kStretchSize)})) {}

std::shared_ptr<Bz2Stretch> Bz2CandidateReader::new_stretch() {
  std::shared_ptr<Bz2Stretch> stretch(new Bz2Stretch, [spare = spare_](Bz2Stretch* finished) {
    const std::unique_ptr<Bz2Stretch> owner(finished);
    const std::lock_guard lock(spare->mutex);
    std::swap(spare->bytes, finished->bytes);
  });
  const std::lock_guard lock(spare_->mutex);
  std::swap(stretch->bytes, spare_->bytes);
  stretch->bytes.clear();
  return stretch;
}

/// Until it is full, or the input ends, or pauses after something that may end a block.
void Bz2CandidateReader::fill(Bz2Stretch& stretch) {
  Bytes& bytes = stretch.bytes;
  while (!stretch.is_paused && !stretch.is_last && bytes.size() < kStretchSize) {
    const size_t known = bytes.size() - std::min(bytes.size(), kLongestEnd);
    if (!in_.at_end()) in_.read(bytes, kStretchSize - bytes.size(), kDecoderPatience);
    if (bytes.size() == kStretchSize) return;
    stretch.is_last = in_.has_ended();
    stretch.is_paused =
        !stretch.is_last && (bytes.size() <= kShortStretch || has_any_marker(View(bytes).subspan(known)));
  }
}

void Bz2CandidateReader::read_stretch() {
  read_ahead_.forget_passed();
  std::shared_ptr<Bz2Stretch> stretch = new_stretch();
  stretch->start = in_.position() * 8;
  if (stretch_) {
    stretch->start =
        std::max(stretch_->owned_end, stretch_->is_paused ? std::min(8 * read_ahead_.passed(), stretch_->end()) : 0);
    stretch->bytes.reserve(kStretchSize);
    stretch->bytes.append(View(stretch_->bytes).subspan((stretch->start - stretch_->start) / 8));
  }
  fill(*stretch);
  read_ahead_.remember(stretch->start / 8, {stretch, &stretch->bytes});
  const size_t size = stretch->bytes.size();
  const size_t owned = stretch->is_last ? size : size - std::min(size, kLongestBlock);
  stretch->owned_end = stretch->start + owned * 8;
  markers_ = bzip2::find_block_markers(stretch->bytes, stretch->is_paused ? size : owned);
  next_ = 0;
  stretch_ = std::move(stretch);
}

std::optional<Bz2Candidate> Bz2CandidateReader::next(Admission& admission) {
  const bool needs_stretch = next_ > markers_.size();
  if (needs_stretch && stretch_ && stretch_->is_last) return std::nullopt;
  // After a stretch with no marker, the items in flight would each hold a stretch of their own.
  admission.admit(needs_stretch && markers_.size() < 2 ? kStretchesInFlight : blocks_in_flight(settings_),
                  kExpandedUpTo);
  if (needs_stretch) read_stretch();
  Bz2Candidate candidate;
  candidate.stretch = stretch_;
  if (next_ < markers_.size()) candidate.position = stretch_->start + markers_[next_];
  ++next_;
  return candidate;
}

}  // namespace kbzip

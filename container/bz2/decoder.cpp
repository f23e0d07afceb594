#include <algorithm>
#include <atomic>
#include <functional>

#include "base/fail.hpp"
#include "container/bz2/candidates.hpp"
#include "container/formats.hpp"
#include "model/codec/bzip2/stream.hpp"

namespace kbzip {
namespace {

/// The writer's side: follows the streams bit by bit, as a serial decoder would.
class StreamFollower {
 public:
  using OnBlock = std::function<void(const Bz2Block&)>;

  StreamFollower(Session& session, const OnBlock& on_block)
      : session_(session), on_block_(on_block), position_(session.in.position() * 8) {}

  /// In bytes.
  [[nodiscard]] u64 position() const { return position_ / 8; }

  /// May be asked from any thread.
  [[nodiscard]] bool has_passed(u64 position) const { return position < position_; }

  /// Returns false once all streams have ended.
  bool take(const Bz2Candidate& candidate) {
    const Bz2Stretch& stretch = *candidate.stretch;
    while (may_follow(stretch)) {
      HighBitReader in = stretch.reader_at(position_);
      if (block_limit_ == 0) {
        if (!start_stream(stretch, in)) return false;
      } else if (const u64 marker = in.get(bzip2::kMarkerBits); marker == bzip2::kEndMarker) {
        end_stream(in);
        if (session_.stops_after_one) {
          session_.reached((stretch.start + in.position()) / 8);
          return false;
        }
      } else {
        check(!in.overrun(), kEndsEarly);
        check(marker == bzip2::kBlockMarker, "data integrity error: a block has no marker");
        const bool may_be_completed = candidate.ran_out && stretch.is_paused && position_ >= stretch.owned_end;
        if (candidate.position != position_ || may_be_completed) return true;
        write_block(candidate);
        continue;
      }
      position_ = stretch.start + in.position();
    }
    return true;
  }

 private:
  /// Where the input has paused, the next header, or marker and checksum, must have come.
  [[nodiscard]] bool may_follow(const Bz2Stretch& stretch) const {
    if (position_ < stretch.owned_end || stretch.is_last) return true;
    if (!stretch.is_paused) return false;
    const u64 left = stretch.end() - std::min(stretch.end(), position_.load());
    if (block_limit_ == 0) return left >= bzip2::kHeaderBits;
    if (left < bzip2::kMarkerBits) return false;
    return left >= bzip2::kMarkerBits + 32 || stretch.reader_at(position_).get(bzip2::kMarkerBits) != bzip2::kEndMarker;
  }

  void check(bool holds, const char* cause) const {
    if (!holds) throw Error(ErrorKind::kDamaged, "at byte " + std::to_string(position_ / 8) + ": " + cause);
  }

  bool start_stream(const Bz2Stretch& stretch, HighBitReader& in) {
    const View rest = slice(View(stretch.bytes), in.position() / 8, bzip2::kHeaderBits / 8);
    if (rest.empty()) return false;
    block_limit_ = bzip2::read_stream_header(in);
    crc_ = 0;
    if (block_limit_ != 0) return true;
    check(!starts_with(as_view(bzip2::kSignature), rest), kEndsEarly);
    session_.another_part_follows = format_of(rest).has_value();
    session_.trailing_garbage = !session_.another_part_follows;
    return false;
  }

  void end_stream(HighBitReader& in) {
    const u64 stored = in.get(32);
    check(!in.overrun(), kEndsEarly);
    check(checksums_agree<u64>(stored, crc_), "data integrity error: a stream's CRC does not match");
    in.skip((8 - in.position() % 8) % 8);
    block_limit_ = 0;
  }

  void write_block(const Bz2Candidate& block) {
    check(block.error.empty(), block.error.c_str());
    check(block.block_size <= block_limit_, "a block is longer than its stream allows");
    Bz2Block place{position_, block.end, 0, block.crc};
    position_ = block.end;
    crc_ = bzip2::combine_crc(crc_, block.crc);
    session_.reached(block.end / 8);
    block.emit([&](View bytes) {
      place.size += bytes.size();
      session_.write(bytes);
    });
    if (on_block_) on_block_(place);
  }

  Session& session_;
  const OnBlock& on_block_;
  std::atomic<u64> position_;
  size_t block_limit_ = 0;  // 0 between streams.
  u32 crc_ = 0;
};

}  // namespace

void decompress_bz2(Session& session, const StreamFollower::OnBlock& on_block) {
  Bz2CandidateReader reader(session);
  StreamFollower follower(session, on_block);
  run_ordered(
      reader.settings(), [&](Admission& admission) { return reader.next(admission); },
      [&](Bz2Candidate& candidate, Executor& /*executor*/) {
        if (!follower.has_passed(candidate.position.value_or(0))) candidate.decode(session.options.engine);
      },
      [&](const Bz2Candidate& candidate) {
        const bool goes_on = follower.take(candidate);
        reader.read_ahead().pass(follower.position());
        return goes_on;
      });
  if (session.another_part_follows) reader.read_ahead().give_back(session.in);
}

}  // namespace kbzip

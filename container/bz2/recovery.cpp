#include "container/bz2/candidates.hpp"
#include "container/formats.hpp"
#include "model/codec/bzip2/stream.hpp"

namespace kbzip {
namespace {

/// Accounts for every bit that is no intact block, stream header or stream end.
class LossFinder {
 public:
  explicit LossFinder(Recovery& recovery) : recovery_(recovery) {}

  /// Steps over the headers and ends that follow the last good block, up to `limit`.
  void follow(const Bz2Stretch& stretch, u64 limit) {
    while (position_ >= stretch.start && position_ < limit) {
      HighBitReader header = stretch.reader_at(position_);
      HighBitReader end = header;
      if (!in_stream_ && bzip2::read_stream_header(header) != 0) {
        position_ += bzip2::kHeaderBits;
        crc_ = 0;
      } else if (in_stream_ && end.get(bzip2::kMarkerBits) == bzip2::kEndMarker) {
        if (end.get(32) != crc_ || end.overrun()) recovery_.damaged = true;
        position_ = divide_up(stretch.start + end.position(), 8) * 8;
      } else {
        return;
      }
      in_stream_ = !in_stream_;
    }
  }

  /// Returns false for a block that lies inside another.
  bool take_block(const Bz2Candidate& block, u64 start) {
    if (start < block_end_) return false;
    lose_up_to(start);
    in_stream_ = true;
    position_ = block_end_ = block.end;
    crc_ = bzip2::combine_crc(crc_, block.crc);
    return true;
  }

  void finish(u64 end, bool ends_with_marker) {
    lose_up_to(end);
    recovery_.end_missing = in_stream_ && !ends_with_marker;
  }

 private:
  void lose_up_to(u64 position) {
    if (position > position_) add_range(recovery_.lost, {position_ / 8, divide_up(position, 8) - position_ / 8});
  }

  Recovery& recovery_;
  u64 position_ = 0;
  u64 block_end_ = 0;
  bool in_stream_ = false;
  u32 crc_ = 0;
};

bool ends_with_marker(const Bz2Stretch& stretch) {
  constexpr u64 kEndBits = bzip2::kMarkerBits + bzip2::kCrcBits;
  for (u64 back = kEndBits; back < kEndBits + 8 && back <= stretch.bytes.size() * 8; ++back) {
    if (stretch.reader_at(stretch.end() - back).get(bzip2::kMarkerBits) == bzip2::kEndMarker) return true;
  }
  return false;
}

}  // namespace

Recovery recover_bz2(Session& session) {
  Recovery recovery;
  recovery.lost_in_archive = true;
  Bz2CandidateReader reader(session);
  LossFinder losses(recovery);
  run_ordered(
      reader.settings(), [&](Admission& admission) { return reader.next(admission); },
      [&](Bz2Candidate& candidate, Executor& /*executor*/) { candidate.decode(session.options.engine); },
      [&](const Bz2Candidate& candidate) {
        const Bz2Stretch& stretch = *candidate.stretch;
        reader.read_ahead().pass(stretch.owned_end / 8);
        losses.follow(stretch, candidate.position.value_or(stretch.owned_end));
        if (!candidate.position) {
          if (stretch.is_last) losses.finish(stretch.end(), ends_with_marker(stretch));
        } else if (candidate.error.empty() && losses.take_block(candidate, *candidate.position)) {
          session.reached(candidate.end / 8);
          candidate.emit([&](View bytes) { session.write(bytes); });
        }
        return true;
      });
  return recovery;
}

}  // namespace kbzip

#include "container/tar/walk.hpp"

#include "base/damaged_content.hpp"
#include "base/fail.hpp"
#include "container/tar/resync.hpp"

namespace kbzip::tar {

std::optional<Record> Walk::next() {
  while (!has_ended_) {
    try {
      if (std::optional<Record> record = step()) return record;
    } catch (const DamagedContent& damage) {
      resume_after(damage.what(), "");
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::kDamaged || !bytes_.passes_damage()) throw;
      resume_after(error.what(), kRecoveryHint);
    }
  }
  return std::nullopt;
}

std::optional<Record> Walk::step() {
  failed_header_ = position_;
  require_last_member_whole();
  const View block = bytes_.block_at(position_);
  if (is_zeros(block)) {
    pass_zeros();
    return std::nullopt;
  }
  if (position_ == 0) {
    if (!has_right_checksum(block)) throw Error(ErrorKind::kUnknownFormat, "not a tar archive");
    magic_ = as_text(kMagic.of(block));
  }
  u64 offset = position_;
  std::optional<Record> record = headers_.read(offset);
  position_ = record ? record->end() : offset;
  if (!record) return std::nullopt;
  record->is_doubtful = record->offset < doubtful_end_;
  unchecked_end_ = record->data.offset + record->data.length;
  return record;
}

void Walk::require_last_member_whole() {
  const u64 end = std::exchange(unchecked_end_, 0);
  if (end == 0 || !bytes_.block_at(position_).empty()) return;
  require_of_tar(bytes_.known_size() >= end, "the tar ends within a member");
}

void Walk::pass_zeros() {
  const u64 start = position_;
  position_ = end_of_zeros(bytes_, start);
  const u64 zeros = position_ - start;
  const View block = bytes_.block_at(position_);
  if (block.empty()) {
    has_ended_ = true;
    // A tar of nothing has one of two sizes. Other zeros are what a disk has left of a file.
    if (start == 0 && zeros != kEndSize && zeros != kUsualRecordSize)
      return report_(Finding::kDamage, zeros == 0 ? "it is empty, and so not a tar archive" : "it holds only zeros");
    if (zeros == 0) report_(Finding::kOddity, "the tar has no end marker, and may be cut short");
    return;
  }
  const bool is_header = has_right_checksum(block);
  if (is_header && later_tars_ == LaterTars::kRead) return;
  if (start == 0) return resume_after("its start is zeros", kRecoveryHint);
  require_of_tar(zeros >= kEndSize, "a header of the tar is zeros");
  if (!is_header) return judge_garbage();
  has_ended_ = true;
  report_(Finding::kLaterTar, "more members follow the tar's end at byte " + std::to_string(position_) +
                                  ", and were left out; --ignore-zeros reads on");
}

/// Zeros in place of a header look like the tar's end. What follows them then has headers, or the true end marker.
void Walk::judge_garbage() {
  u64 zeros = 0;
  for (u64 offset = position_;; offset += kBlock) {
    const View block = bytes_.block_at(offset);
    require_of_tar(!has_right_checksum(block), "a header of the tar is zeros");
    if (block.size() < kBlock) break;
    zeros = is_zeros(block) ? zeros + kBlock : 0;
  }
  require_of_tar(zeros < kEndSize, "a header of the tar is zeros");
  has_ended_ = true;
  report_(Finding::kOddity, "what follows the tar's end is no tar, and was ignored");
}

void Walk::resume_after(const std::string& cause, const char* remedy) {
  const std::optional<u64> size = bytes_.start_seeking();
  is_stuck_ = !size;
  has_ended_ = !size || position_ + kBlock >= *size;
  report_(Finding::kDamage, "members are lost at byte " + std::to_string(position_) + " of the tar: " + cause +
                                (size ? "" : "; nothing after it can be read") + remedy);
  if (has_ended_) return;
  const Resumption found =
      resync(bytes_, std::max(position_, failed_header_ + kBlock), {*size, magic_, later_tars_ == LaterTars::kRead});
  position_ = found.offset;
  doubtful_end_ = found.doubtful_end;
  has_ended_ = position_ >= *size;
}

}  // namespace kbzip::tar

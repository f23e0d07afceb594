#include "api/libbz2/decompressor.hpp"

#include "api/libbz2/cursors.hpp"
#include "base/fail.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/randomised.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "model/codec/bzip2/stream.hpp"

namespace kbzip::libbz2 {

using namespace bzip2;

namespace {

// It stays in the cache, and little is copied for nothing.
constexpr size_t kStep = 64 * kKiB;

}  // namespace

bool Decompressor::read_header() {
  constexpr size_t kHeaderSize = kHeaderBits / 8;
  const View start = slice(View(input_), 0, kHeaderSize);
  require(starts_with(as_view(kSignature), slice(start, 0, kSignature.size())), "no signature");
  if (start.size() < kHeaderSize) return false;
  HighBitReader in(start, 0);
  longest_block_ = read_stream_header(in);
  require(longest_block_ != 0, "no level");
  position_ = kHeaderBits;
  stage_ = Stage::kMarker;
  return true;
}

bool Decompressor::read_marker() {
  const auto known = static_cast<unsigned>(std::min<u64>(bits_left() / 8 * 8, kMarkerBits));
  if (known == 0) return false;
  const u64 bits = HighBitReader(input_, position_).get(known);
  const bool is_end = bits == kEndMarker >> (kMarkerBits - known);
  require(is_end || bits == kBlockMarker >> (kMarkerBits - known), "no marker");
  if (known < kMarkerBits) return false;
  position_ += kMarkerBits;
  scanner_.start(position_, longest_block_);
  stage_ = is_end ? Stage::kStreamCrc : Stage::kBlock;
  return true;
}

bool Decompressor::read_block() {
  if (!scanner_.scan(input_)) return false;
  HighBitReader in(input_, position_);
  const ShortBlock block = decode_short_block(in);
  position_ = scanner_.position();
  block_.clear();
  block_.append(block.bytes);
  if (block.randomised) undo_randomising(block_);
  expanded_ = 0;
  stated_crc_ = block.crc;
  block_crc_ = 0;
  stage_ = Stage::kOutput;
  return true;
}

bool Decompressor::read_stream_crc() {
  if (bits_left() < 32) return false;
  HighBitReader in(input_, position_);
  require(in.get(32) == stream_crc_, "the stream's CRC does not match");
  position_ = in.position();
  stage_ = Stage::kEnded;
  return true;
}

bool Decompressor::parse() {
  if (stage_ == Stage::kHeader && !read_header()) return false;
  if (stage_ == Stage::kMarker && !read_marker()) return false;
  return stage_ == Stage::kBlock ? read_block() : read_stream_crc();
}

bool Decompressor::take_in(bz_stream& stream) {
  while (!parse()) {
    if (stream.avail_in == 0) return false;
    input_.append(take_input(stream, kStep));
  }
  // It asks for more only when it has used all, so these came with this call.
  advance_input(stream, -static_cast<i64>(bits_left() / 8));
  if (position_ % 8 != 0) input_[0] = input_[position_ / 8];
  position_ %= 8;
  input_.resize(position_ != 0 ? 1 : 0);
  return true;
}

bool Decompressor::give_out(bz_stream& stream) {
  constexpr size_t kLongestRun = 260;
  for (;;) {
    given_ += give_output(stream, View(output_).subspan(given_));
    if (given_ < output_.size()) return false;
    if (expanded_ == block_.size()) break;
    output_.resize(std::min(kStep, 2 * block_.size() + kLongestRun));
    given_ = output_.size();
    const Moved moved = expand_runs(View(block_).subspan(expanded_), output_);
    expanded_ += moved.read;
    output_.resize(moved.written);
    given_ = 0;
    block_crc_ = crc(output_, block_crc_);
  }
  // CRCs are checked in a fuzzer's build too, since that compares with libbz2.
  require(stated_crc_ == block_crc_, "a block's CRC does not match");
  stream_crc_ = combine_crc(stream_crc_, block_crc_);
  stage_ = Stage::kMarker;
  return true;
}

int Decompressor::run(bz_stream& stream) {
  if (stage_ == Stage::kEnded) return BZ_SEQUENCE_ERROR;
  if (failure_ != BZ_OK) return failure_;
  const bool is_sound = survives([&] {
    while (stage_ != Stage::kEnded && (stage_ == Stage::kOutput ? give_out(stream) : take_in(stream))) {
    }
  });
  if (!is_sound) failure_ = stage_ == Stage::kHeader ? BZ_DATA_ERROR_MAGIC : BZ_DATA_ERROR;
  return stage_ == Stage::kEnded ? BZ_STREAM_END : failure_;
}

}  // namespace kbzip::libbz2

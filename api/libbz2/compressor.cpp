#include "api/libbz2/compressor.hpp"

#include "api/libbz2/cursors.hpp"
#include "model/codec/bzip2/runs.hpp"
#include "pipeline/workers.hpp"

namespace kbzip::libbz2 {
namespace {

// Long runs let a block stand for 51 times its size. No more than this many times the usual input is held for them.
constexpr size_t kMostGrowth = 8;

}  // namespace

Compressor::Compressor(int level, unsigned threads)
    : level_(level), threads_(threads), limit_(usual_limit()), joiner_(level) {}

/// A little more than its blocks hold, since most input has some runs.
size_t Compressor::usual_limit() const { return bzip2::kBytesPerLevel * level_ * threads_ / 8 * 9; }

void Compressor::encode(Take take) {
  const bool takes_all = take == Take::kAll;
  std::vector<View> pieces;
  Bytes shortened;
  View rest = input_;
  const size_t block_size = bzip2::kBytesPerLevel * level_;
  while (!rest.empty() && (takes_all || pieces.size() < threads_)) {
    // Shortening runs adds at most a quarter.
    const bool surely_fits = rest.size() + rest.size() / 4 < block_size;
    if (!surely_fits) shortened.resize(block_size);
    pieces.push_back(rest.first(surely_fits ? rest.size() : bzip2::shorten_runs(rest, shortened).read));
    rest = rest.subspan(pieces.back().size());
  }
  if (!takes_all && rest.empty() && limit_ < kMostGrowth * usual_limit()) {
    limit_ *= 2;
    return;
  }
  std::vector<bzip2::Blocks> blocks(pieces.size());
  const auto encode_piece = [&](size_t i) { blocks[i] = bzip2::encode_blocks(pieces[i], level_, Sorter::kPresort); };
  threads_ > 1 && pieces.size() > 1 ? Workers(threads_).for_each(pieces.size(), encode_piece)
                                    : in_turn().for_each(pieces.size(), encode_piece);
  for (const bzip2::Blocks& block : blocks) joiner_.add(block);
  if (!blocks.empty()) joiner_.flush([&](View bytes) { output_.append(bytes); });
  if (!rest.empty()) std::memmove(input_.data(), rest.data(), rest.size());
  input_.resize(rest.size());
  while (limit_ > usual_limit() && limit_ / 2 > input_.size()) limit_ /= 2;
}

bool Compressor::advance(bz_stream& stream) {
  const unsigned input_before = stream.avail_in;
  const unsigned room_before = stream.avail_out;
  for (;;) {
    given_ += give_output(stream, View(output_).subspan(given_));
    if (given_ < output_.size()) break;
    output_.clear();
    given_ = 0;
    input_.append(take_input(stream, limit_ - input_.size()));
    if (input_.size() == limit_) {
      encode(Take::kWholeBlocks);
    } else if (mode_ != Mode::kRunning && !input_.empty()) {
      encode(Take::kAll);
    } else if (mode_ == Mode::kFinishing && !has_written_end_) {
      output_.append(joiner_.finish());
      has_written_end_ = true;
    } else {
      break;
    }
  }
  expected_input_ = stream.avail_in;
  return stream.avail_in != input_before || stream.avail_out != room_before;
}

bool Compressor::is_drained(const bz_stream& stream) const {
  return stream.avail_in == 0 && input_.empty() && output_.empty();
}

int Compressor::run(bz_stream& stream, int action) {
  if (mode_ == Mode::kRunning) {
    if (action == BZ_RUN) return advance(stream) ? BZ_RUN_OK : BZ_PARAM_ERROR;
    if (action != BZ_FLUSH && action != BZ_FINISH) return BZ_PARAM_ERROR;
    mode_ = action == BZ_FLUSH ? Mode::kFlushing : Mode::kFinishing;
    expected_input_ = stream.avail_in;
  }
  const bool goes_on =
      action == (mode_ == Mode::kFlushing ? BZ_FLUSH : BZ_FINISH) && expected_input_ == stream.avail_in;
  if (mode_ == Mode::kFinished || !goes_on) return BZ_SEQUENCE_ERROR;
  const bool has_moved = advance(stream);
  if (mode_ == Mode::kFlushing) {
    if (!is_drained(stream)) return BZ_FLUSH_OK;
    mode_ = Mode::kRunning;
    return BZ_RUN_OK;
  }
  if (!has_moved) return BZ_SEQUENCE_ERROR;
  if (!is_drained(stream)) return BZ_FINISH_OK;
  mode_ = Mode::kFinished;
  return BZ_STREAM_END;
}

}  // namespace kbzip::libbz2

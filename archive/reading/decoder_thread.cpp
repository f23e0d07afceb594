#include "archive/reading/decoder_thread.hpp"
#include "api/repairing.hpp"

namespace kbzip::folder {

DecoderThread::DecoderThread(int descriptor, const std::string& name, const Options& options) : source_(descriptor) {
  thread_ = std::thread([this, name, options] {
    try {
      result_ = decompress_or_copy(source_, *this, options, name);
    } catch (...) {
      failure_ = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    turn_ = Turn::kEnded;
    changed_.notify_all();
  });
}

DecoderThread::~DecoderThread() {
  {
    const std::lock_guard lock(mutex_);
    turn_ = Turn::kCancelled;
    changed_.notify_all();
  }
  source_.interrupt();
  thread_.join();
}

void DecoderThread::write(View bytes) {
  std::unique_lock lock(mutex_);
  if (turn_ == Turn::kDecoders && !bytes.empty()) {
    offered_ = bytes;
    turn_ = Turn::kCallers;
    changed_.notify_all();
    changed_.wait(lock, [&] { return turn_ != Turn::kCallers; });
  }
  if (turn_ == Turn::kCancelled) throw Error(ErrorKind::kCancelled, "cancelled");
}

View DecoderThread::next() {
  std::unique_lock lock(mutex_);
  if (was_taken_) turn_ = Turn::kDecoders;
  changed_.notify_all();
  changed_.wait(lock, [&] { return turn_ != Turn::kDecoders; });
  was_taken_ = turn_ == Turn::kCallers;
  if (!was_taken_ && failure_) std::rethrow_exception(failure_);
  return was_taken_ ? offered_ : View();
}

}  // namespace kbzip::folder

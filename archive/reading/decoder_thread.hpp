#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/bytes.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::folder {

/// Lets a caller pull what `decompress_or_copy` pushes. Each write waits until it has been used, so nothing is copied.
class DecoderThread final : private Sink {
 public:
  DecoderThread(int descriptor, const std::string& name, const Options& options);
  ~DecoderThread() override;
  DecoderThread(const DecoderThread&) = delete;
  DecoderThread& operator=(const DecoderThread&) = delete;

  /// Good until the next call, and empty at the end. Throws what the decoder has thrown.
  View next();

  /// Good once `next` has met the end.
  [[nodiscard]] const Result& result() const { return result_; }

 private:
  enum class Turn : u8 { kDecoders, kCallers, kEnded, kCancelled };

  void write(View bytes) override;

  DescriptorSource source_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Turn turn_ = Turn::kDecoders;
  View offered_;
  bool was_taken_ = false;
  Result result_;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace kbzip::folder

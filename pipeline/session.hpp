#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <optional>

#include "base/input.hpp"
#include "kbzip/kbzip.hpp"
#include "pipeline/budget.hpp"
#include "pipeline/runner.hpp"

namespace kbzip {

/// What one call works with: its input, output and options, and how they turn into threads and memory.
class Session {
 public:
  Session(Source& source, Sink& sink, const Options& options);

  Input in;
  const Options& options;
  const Budget budget;
  bool trailing_garbage = false;
  /// Set by a decoder that has met an archive of another format, and will leave the input at its start.
  bool another_part_follows = false;

  /// Makes a decoder stop at the end of the first archive, stream or member, and tell `reached` where that is.
  bool stops_after_one = false;
  /// How long an encoder lets input wait while no more comes.
  Patience patience;
  /// Null, or how much of a full window of a .kbz to use. The source may know better places to end one.
  std::function<size_t(ByteRange window)> window_length;
  // See RunSettings.
  std::function<void(i64)> on_backlog;
  std::function<void(const ReadJob&)> stand_in;

  /// For the writer. Reports progress, and throws if the caller cancels.
  void write(View bytes);
  /// For the writer: how much input the output so far stands for. The reader is further on.
  void reached(u64 input_position) { reached_ = input_position; }
  [[nodiscard]] u64 reached() const { return reached_; }

  /// For any thread: more has been coded. A negative count corrects earlier ones.
  void count_coded(i64 input, i64 output) {
    coded_in_ += input;
    coded_out_ += output;
  }

  /// Reads the next `size` bytes once there is room for them, or fewer if patience runs out. Nothing at the end.
  std::optional<Bytes> read_piece(size_t size, Admission& admission, size_t most_in_flight, u64 memory);
  /// Leaves the rest of a piece that was just read for the next one.
  void shorten(Bytes& piece, size_t size);
  [[nodiscard]] const Sink& sink() const { return sink_; }
  [[nodiscard]] Result result() const { return {in.position(), bytes_out_, trailing_garbage}; }

  /// The budget's share for a run that reads this input.
  [[nodiscard]] RunSettings settings(const Demand& demand);

  /// `size`, or less if the input is known to be shorter.
  [[nodiscard]] size_t input_within(size_t size);

 private:
  void report_work() const;

  Sink& sink_;
  std::atomic<u64> coded_in_ = 0;
  std::atomic<u64> coded_out_ = 0;
  u64 bytes_out_ = 0;
  u64 reached_ = 0;
};

/// Calls one of the options' callbacks, if it is set, and throws if it cancels.
void report(const std::function<bool(const Progress&)>& callback, Progress progress);

/// Enough small items to keep every thread busy while the writer waits for a slow one.
inline size_t small_items_in_flight(const RunSettings& settings) { return 2 * size_t{settings.threads} + 2; }

/// Decoding a bzip2 block takes no longer than the writer may have to wait for a CPU, so the workers need more in hand.
inline size_t blocks_in_flight(const RunSettings& settings) {
  constexpr size_t kSpare = 8;
  return small_items_in_flight(settings) + kSpare;
}

/// For items of `size` bytes whose work is shared out in steps of about `step` bytes.
inline size_t large_items_in_flight(const RunSettings& settings, size_t size, size_t step) {
  return std::min(small_items_in_flight(settings), (size > kHugeWindow ? 1 : 2) + settings.threads * step / size);
}

/// How long a decoder waits for more input before it decodes what has come.
inline constexpr std::chrono::milliseconds kDecoderPatience{100};

/// Runs `check`, a decoding of what was just coded, and turns any damage into an internal error.
void verify(const std::function<void()>& check);

}  // namespace kbzip

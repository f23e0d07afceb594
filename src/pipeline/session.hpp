#pragma once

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

  /// For the writer. Reports progress, and throws if the caller cancels.
  void write(View bytes);
  /// For the writer: how much input the output so far stands for. The reader is further on.
  void reached(u64 input_position) { reached_ = input_position; }
  [[nodiscard]] Result result() const { return {in.position(), bytes_out_, trailing_garbage}; }

  /// The budget's share for a run that reads this input.
  [[nodiscard]] RunSettings settings(const Demand& demand);

  /// `size`, or less if the input is known to be shorter.
  [[nodiscard]] size_t input_within(size_t size);

 private:
  Sink& sink_;
  u64 bytes_out_ = 0;
  u64 reached_ = 0;
};

/// Enough small items to keep every thread busy while the writer waits for a slow one.
inline size_t small_items_in_flight(const RunSettings& settings) { return 2 * size_t{settings.threads} + 2; }

/// For items of `size` bytes whose work is shared out in steps of about `step` bytes.
inline size_t large_items_in_flight(const RunSettings& settings, size_t size, size_t step) {
  return std::min(small_items_in_flight(settings), 2 + settings.threads * step / size);
}

/// Reads the next `size` bytes once there is room for them. Nothing at the end of the input.
std::optional<Bytes> read_piece(Input& in, size_t size, Admission& admission, size_t most_in_flight, u64 memory);

/// Runs `check`, a decoding of what was just coded, and turns any damage into an internal error.
void verify(const std::function<void()>& check);

}  // namespace kbzip

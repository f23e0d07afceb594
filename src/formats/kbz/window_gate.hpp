#pragma once

#include "formats/kbz/window_decoder.hpp"
#include "pipeline/session.hpp"

namespace kbzip {

/// Every thread beyond the first few adds this much to the windows in flight: the largest step of a window's work.
inline constexpr size_t kWindowBytesPerThread = 16 * kMiB;

/// Waits for room to decode `window`, at `scale` times the usual memory, or refuses it before anything is allocated.
/// Returns false if it fits the memory limit only when one thread does all its work.
inline bool admit_window(const StoredWindow& window, const RunSettings& settings, const Options& options,
                         Admission& admission, u64 scale = 1) {
  const bool shared = scale * decoder_memory(window, settings.threads) <= settings.memory;
  const u64 memory = scale * decoder_memory(window, shared ? settings.threads : 1);
  if (memory > settings.memory)
    fail_memory_limit(options.memory_limit - settings.memory + memory, options.memory_limit);
  admission.admit(large_items_in_flight(settings, window.header.size, kWindowBytesPerThread), memory);
  return shared;
}

/// A window on its way from the reader through a worker.
struct LoadedWindow {
  StoredWindow window;
  bool shared;
  Bytes bytes;  ///< The payload, and then the original.

  void decode(size_t begin, size_t end, Engine engine, Executor& executor) {
    Executor in_turn;
    bytes = decode_window(window, bytes, begin, end, engine, shared ? executor : in_turn);
  }
};

/// Reads the payload, which comes next, once the window is admitted.
inline LoadedWindow load_window(Input& in, StoredWindow window, const RunSettings& settings, const Options& options,
                                Admission& admission) {
  const bool shared = admit_window(window, settings, options, admission);
  Bytes payload = at_place(window.place(), [&] { return in.read_exactly(window.header.payload_size); });
  return {std::move(window), shared, std::move(payload)};
}

}  // namespace kbzip

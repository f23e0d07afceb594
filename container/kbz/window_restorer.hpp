// Puts a window together from its start, so that its first bytes can go out while the rest is decoded.
#pragma once

#include <functional>

#include "container/kbz/window_decoder.hpp"
#include "container/lookup.hpp"

namespace kbzip {

/// Gets how many bytes at the start of the window are final and checked. Calls come from any thread, in rising order.
using OnReady = std::function<void(size_t)>;

/// Where a window's far repeats come from.
struct FarSource {
  /// Makes copies from addresses in the window's history.
  std::function<void(const Copies& copies, MutableView out)> fill;
  /// Whether that would not decode what another thread is still at. Until then, they wait for the window's own units.
  std::function<bool()> is_ready = [] { return false; };
};

/// One for each far repeat, to its place in the window.
Copies far_copies_of(const RepeatMap& map);

/// Fills `out`, which has the window's size. Only the bytes in `wanted` are right. The window's own checksum applies
/// only to the whole; a part rests on those of the plan, the blocks and the megablocks.
void restore_window(const StoredWindow& window, WindowDecoder::Fetch fetch, Interval wanted, Engine engine,
                    Executor& executor, MutableView out, const OnReady& on_ready, const FarSource& far = {});

/// The same in one step.
Bytes decode_window(const StoredWindow& window, View payload, size_t begin, size_t end, Engine engine,
                    Executor& executor);

}  // namespace kbzip

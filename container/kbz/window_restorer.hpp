// Puts a window together from its start, so that its first bytes can go out while the rest is decoded.
#pragma once

#include <functional>

#include "container/kbz/window_decoder.hpp"
#include "container/lookup.hpp"

namespace kbzip {

/// Gets how many bytes at the start of the window are final and checked. Calls come from any thread, in rising order.
using OnReady = std::function<void(size_t)>;

/// Makes copies from addresses in a window's history.
using FillFar = std::function<void(const Copies& copies, MutableView out)>;

/// One for each far repeat, to its place in the window.
Copies far_copies_of(const RepeatMap& map);

/// Fills `out`, which has the window's size. Only the bytes in `wanted` are right. The window's own checksum applies
/// only to the whole; a part rests on those of the plan, the blocks and the megablocks.
void restore_window(const StoredWindow& window, WindowDecoder::Fetch fetch, Interval wanted, Engine engine,
                    Executor& executor, MutableView out, const OnReady& on_ready, const FillFar& fill_far = nullptr);

/// The same in one step.
Bytes decode_window(const StoredWindow& window, View payload, size_t begin, size_t end, Engine engine,
                    Executor& executor);

}  // namespace kbzip


#include "container/kbz/loaded_window.hpp"

#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/memory.hpp"
#include "pipeline/session.hpp"

namespace kbzip {

LoadedWindow::LoadedWindow(Input& in, StoredWindow stored)
    : window(std::move(stored)), bytes_(std::make_shared<Bytes>(window.header.size)) {
  in.read(payload_, window.header.payload_size);
}

void LoadedWindow::decode(Interval wanted, Engine engine, Executor& executor, FarFiller* far) {
  const std::vector<View> packed = cut_payload(window.plan, payload_);
  const auto fetch = [&](size_t number, Bytes& storage) {
    if (window.header.size <= kHugeWindow) return packed[number];
    // The payload shrinks as the result grows.
    storage = Bytes(packed[number]);
    discard_pages(payload_.data() + (packed[number].data() - payload_.data()), storage.size());
    return View(storage);
  };
  const auto restore = [&] {
    restore_window(
        window, fetch, wanted, engine, executor, *bytes_, [&](size_t size) { *ready_ = size; },
        far == nullptr ? FarSource() : far->source_for(window, executor));
  };
  if (payload_.size() < window.header.payload_size) {
    survives(restore);
    at_place(window.place(), [] { fail_damaged(kEndsEarly); });
  }
  restore();
  payload_ = {};
  if (far != nullptr && wanted.size() == bytes_->size()) far->keep(window, bytes_);
}

}  // namespace kbzip

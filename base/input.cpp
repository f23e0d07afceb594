#include "base/input.hpp"

#include <algorithm>

#include "base/fail.hpp"

namespace kbzip {

size_t Input::read_source(MutableView buffer) {
  const std::lock_guard lock(source_mutex_);
  if (std::exchange(has_source_moved_, false)) source_.seek(source_position_);
  const size_t count = source_.read(buffer);
  if (kept_) kept_->write(source_position_ - kept_from_, buffer.first(count));
  source_position_ += count;
  return count;
}

void Input::keep_from_here() {
  if (kept_ || source_.size()) return;
  kept_ = std::make_unique<ScratchFile>();
  kept_from_ = position();
  kept_->write(0, View(ahead_).subspan(consumed_));
}

size_t Input::read_back(u64 position, MutableView out) {
  if (out.empty()) return 0;
  if (!source_.size()) {
    require(kept_ && position >= kept_from_, "a far repeat has nothing to copy");
    kept_->read(position - kept_from_, out);
    return out.size();
  }
  const std::lock_guard lock(source_mutex_);
  source_.seek(position);
  has_source_moved_ = true;
  return source_.read(out);
}

size_t Input::fill(Bytes& out, size_t count, Patience patience) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = patience ? Clock::now() : Clock::time_point();
  const auto waited = [&] { return std::chrono::floor<std::chrono::milliseconds>(Clock::now() - start); };
  // Room that is there gets used first, and a short input never claims the room of a long one.
  constexpr size_t kFirstStep = 256 * kKiB;
  size_t done = 0;
  while (done < count && !ended_) {
    if (patience && !failure_ && !source_.is_ready_within(*patience - std::min(*patience, waited()))) break;
    const size_t room = out.capacity() - out.size();
    const size_t step = std::min(count - done, room != 0 ? room : (out.size() < kFirstStep ? kFirstStep : count));
    const size_t filled = out.size();
    const MutableView buffer(out.extend(step), step);
    size_t got = 0;
    try {
      if (!failure_) got = read_source(buffer);
    } catch (...) {
      failure_ = std::current_exception();
    }
    out.resize(filled + got);
    if (failure_) std::rethrow_exception(failure_);
    done += got;
    ended_ = got == 0;
  }
  return done;
}

View Input::peek(size_t count, Patience patience) {
  if (const size_t held = ahead_.size() - consumed_; held < count) {
    if (held != 0) std::memmove(ahead_.data(), &ahead_[consumed_], held);
    ahead_.resize(held);
    consumed_ = 0;
    fill(ahead_, count - held, patience);
  }
  return slice(View(ahead_), consumed_, count);
}

size_t Input::read(Bytes& out, size_t count, Patience patience) {
  if (const auto size = source_.size(); size && *size >= position())
    out.reserve(out.size() + std::min<u64>(count, *size - position() + 1));
  const View held = slice(View(ahead_), consumed_, count);
  out.append(held);
  consumed_ += held.size();
  const size_t done = held.size() + fill(out, count - held.size(), patience);
  position_ += done;
  return done;
}

Bytes Input::read_exactly(size_t count) {
  Bytes bytes;
  require(read(bytes, count) == count, kEndsEarly);
  return bytes;
}

void Input::skip(u64 count) {
  if (const auto size = source_.size(); size && count > ahead_.size() - consumed_) {
    require(position() <= *size && count <= *size - position(), kEndsEarly);
    return seek(position() + count);
  }
  for (; count > 0; count -= std::min<u64>(count, kMiB)) read_exactly(std::min<u64>(count, kMiB));
}

void Input::unread(View bytes) {
  Bytes joined(bytes);
  joined.append(View(ahead_).subspan(consumed_));
  ahead_ = std::move(joined);
  consumed_ = 0;
  position_ -= bytes.size();
}

void Input::seek(u64 position) {
  const std::lock_guard lock(source_mutex_);
  source_.seek(position);
  source_position_ = position;
  ahead_.clear();
  consumed_ = 0;
  ended_ = false;
  position_ = position;
}

}  // namespace kbzip

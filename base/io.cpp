#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <climits>

#include "base/bytes.hpp"
#include "base/fail.hpp"
#include "base/platform/process.hpp"
#include "kbzip/io.hpp"

namespace kbzip {

void Source::seek(std::uint64_t /*offset*/) { throw Error(ErrorKind::kIo, "the input cannot seek"); }

size_t MemorySource::read(MutableView buffer) {
  const View part = slice(bytes_, position_, buffer.size());
  std::copy(part.begin(), part.end(), buffer.begin());
  position_ += part.size();
  return part.size();
}

void VectorSink::write(View bytes) { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }

DescriptorSource::DescriptorSource(int descriptor) : descriptor_(descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) fail_errno("cannot read");
  const off_t start = lseek(descriptor, 0, SEEK_CUR);
  // Files under /proc have contents but claim a size of 0.
  if (S_ISREG(status.st_mode) && start >= 0 && status.st_size > start) {
    start_ = start;
    size_ = status.st_size - start;
    return;
  }
  std::array<int, 2> ends{};
  if (!platform::make_pipe(ends)) fail_errno("cannot watch the input");
  wakeup_ = ends[0];
  waker_ = ends[1];
  fcntl(waker_, F_SETFL, O_NONBLOCK);
}

DescriptorSource::~DescriptorSource() {
  if (wakeup_ < 0) return;
  close(wakeup_);
  close(waker_);
}

size_t DescriptorSource::read(MutableView buffer) {
  for (;;) {
    std::array<pollfd, 2> watched{{{descriptor_, POLLIN, 0}, {wakeup_, POLLIN, 0}}};
    if (wakeup_ >= 0 && poll(watched.data(), watched.size(), -1) < 0 && errno == EINTR) continue;
    if (watched[1].revents != 0) throw Error(ErrorKind::kCancelled, "reading was interrupted");
    const ssize_t count = ::read(descriptor_, buffer.data(), buffer.size());
    if (count >= 0) return count;
    if (errno != EINTR && errno != EAGAIN) fail_errno("cannot read");
  }
}

bool DescriptorSource::is_ready_within(std::chrono::milliseconds wait) {
  if (wakeup_ < 0) return true;
  std::array<pollfd, 2> watched{{{descriptor_, POLLIN, 0}, {wakeup_, POLLIN, 0}}};
  for (;;) {
    const int ready = poll(watched.data(), watched.size(), static_cast<int>(std::clamp<i64>(wait.count(), 0, INT_MAX)));
    // Any other failure is left for `read` to report.
    if (ready >= 0 || errno != EINTR) return ready != 0;
  }
}

void DescriptorSource::interrupt() noexcept {
  if (waker_ < 0) return;
  // A pipe that is full has woken the reader already.
  [[maybe_unused]] const ssize_t count = ::write(waker_, "", 1);
}

void DescriptorSource::seek(std::uint64_t offset) {
  if (lseek(descriptor_, static_cast<off_t>(start_ + offset), SEEK_SET) < 0) fail_errno("cannot seek");
}

DescriptorSink::DescriptorSink(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

void DescriptorSink::write(View bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes = bytes.subspan(count);
    } else if (errno == EAGAIN) {
      pollfd watched{descriptor_, POLLOUT, 0};
      poll(&watched, 1, -1);
    } else if (errno != EINTR) {
      fail_errno("cannot write " + name_);
    }
  }
}

}  // namespace kbzip

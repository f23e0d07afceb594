
#include "base/file_source.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <utility>

#include "base/fail.hpp"

namespace kbzip {
namespace {

Descriptor open_to_read(const std::string& path) {
  // A named pipe is refused, and must not be waited for.
  Descriptor file(open(path.c_str(), O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!file.is_open()) fail_errno("cannot open " + path);
  return file;
}

}  // namespace

FileSource::FileSource(const std::string& path) : FileSource(open_to_read(path)) {}

FileSource::FileSource(Descriptor file) : file_(std::move(file)) {
  struct stat status {};
  if (fstat(file_.get(), &status) != 0) fail_errno("cannot read");
  if (!S_ISREG(status.st_mode)) throw Error(ErrorKind::kIo, "cannot seek in what is not a regular file");
  size_ = status.st_size;
}

size_t FileSource::read(MutableView buffer) {
  for (;;) {
    const ssize_t count = pread(file_.get(), buffer.data(), buffer.size(), static_cast<off_t>(position_));
    if (count >= 0) {
      position_ += count;
      return count;
    }
    if (errno != EINTR) fail_errno("cannot read");
  }
}

}  // namespace kbzip

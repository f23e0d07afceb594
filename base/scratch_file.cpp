#include "base/scratch_file.hpp"

#include <sys/resource.h>
#include <sys/statvfs.h>

#include <cerrno>
#include <system_error>

#include "base/fail.hpp"

namespace kbzip {
namespace {

/// Writing beyond it would raise a signal in the caller's process.
u64 largest_file() {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : UINT64_MAX;
}

}  // namespace

bool read_at(int file, u64 offset, MutableView out) {
  while (!out.empty()) {
    const ssize_t count = pread(file, out.data(), out.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count == 0) errno = EIO;
    if (count <= 0) return false;
    out = out.subspan(count);
    offset += count;
  }
  return true;
}

bool write_at(int file, u64 offset, View bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(file, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return false;
    bytes = bytes.subspan(count);
    offset += count;
  }
  return true;
}

bool ScratchFile::open() {
  try {
    if (!file_.is_open() && failure_.empty()) file_ = make_scratch_file();
  } catch (const Error& error) {
    failure_ = error.what();
  }
  return failure_.empty();
}

bool ScratchFile::write(u64 offset, View bytes) {
  const std::lock_guard lock(mutex_);
  const u64 end = offset + bytes.size();
  wanted_end_ = std::max(wanted_end_, end);
  if (!open()) return false;
  errno = EFBIG;
  if (end > largest_file() || !write_at(file_.get(), offset, bytes)) {
    failure_ = std::generic_category().message(errno);
    return false;
  }
  written_end_ = std::max(written_end_, end);
  return true;
}

void ScratchFile::read(u64 offset, MutableView out) {
  {
    const std::lock_guard lock(mutex_);
    if (offset + out.size() > written_end_ && !failure_.empty())
      throw Error(ErrorKind::kIo, "far repeats need a temporary file of at least " +
                                      std::to_string(divide_up(wanted_end_, kMiB)) + " MiB (" + failure_ +
                                      "); set TMPDIR to a folder with room for it");
    require(offset + out.size() <= written_end_, "a far repeat has nothing to copy");
  }
  if (!read_at(file_.get(), offset, out)) fail_errno("cannot read a temporary file");
}

u64 ScratchFile::room() {
  const std::lock_guard lock(mutex_);
  struct statvfs system {};
  if (!open() || fstatvfs(file_.get(), &system) != 0) return 0;
  return std::min(u64{system.f_bavail} * system.f_frsize, largest_file());
}

}  // namespace kbzip

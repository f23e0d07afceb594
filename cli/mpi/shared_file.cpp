#include "cli/mpi/shared_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>

#include "base/fail.hpp"
#include "base/platform/files.hpp"

namespace kbzip::mpi {
namespace {

// MPI counts in ints, and messages wait while a call is under way.
constexpr size_t kLargestTransfer = 4 * kMiB;

void check(int status, const std::string& action) {
  if (status == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(status, text.data(), &length);
  throw Error(ErrorKind::kIo, action + ": " + text.data());
}

}  // namespace

SharedFile::SharedFile(Mailbox& mailbox, const std::string& path, Access access)
    : mutex_(mailbox.mutex()), descriptor_(open(path.c_str(), (access == kRead ? O_RDONLY : O_WRONLY) | O_CLOEXEC)) {
  struct stat status {};
  if (!descriptor_.is_open() || fstat(descriptor_.get(), &status) != 0) fail_errno("cannot open " + path);
  size_ = status.st_size;
  modified_ = status.st_mtime;
  // MPI-IO takes what stands before a colon for a driver's name, and limits a path's length.
  const std::string plain_path = platform::path_of(descriptor_.get());
  const std::lock_guard lock(mutex_);
  check(MPI_File_open(MPI_COMM_SELF, plain_path.c_str(), access == kRead ? MPI_MODE_RDONLY : MPI_MODE_WRONLY,
                      MPI_INFO_NULL, &file_),
        "cannot open " + path);
}

SharedFile::~SharedFile() {
  const std::lock_guard lock(mutex_);
  MPI_File_close(&file_);
}

/// Open MPI reports a failed transfer as one that moved nothing, and leaves the cause in errno.
template <class Call>
size_t SharedFile::transfer(const char* action, Call call) {
  const std::lock_guard lock(mutex_);
  MPI_Status status;
  errno = 0;
  const int result = call(&status);
  const int cause = errno;
  int count = 0;
  if (result == MPI_SUCCESS) MPI_Get_count(&status, MPI_BYTE, &count);
  if (count > 0) return count;
  errno = cause;
  if (cause != 0) fail_errno(action);
  check(result, action);
  throw Error(ErrorKind::kIo, std::string(action) + ": the file was cut short");
}

size_t SharedFile::read(MutableView buffer) {
  const auto wanted = static_cast<int>(std::min({buffer.size(), kLargestTransfer, size_ - std::min(size_, position_)}));
  if (wanted == 0) return 0;
  const size_t count = transfer("cannot read", [&](MPI_Status* status) {
    return MPI_File_read_at(file_, static_cast<MPI_Offset>(position_), buffer.data(), wanted, MPI_BYTE, status);
  });
  position_ += count;
  return count;
}

void SharedFile::write_at(u64 offset, View bytes) {
  for (size_t done = 0; done < bytes.size();) {
    const View part = slice(bytes, done, kLargestTransfer);
    done += transfer("cannot write the output", [&](MPI_Status* status) {
      return MPI_File_write_at(file_, MPI_Offset(offset) + MPI_Offset(done), part.data(), static_cast<int>(part.size()),
                               MPI_BYTE, status);
    });
  }
  // Lets the disk work meanwhile, so that `sync` has little to wait for.
  platform::start_syncing(descriptor_.get(), {offset, bytes.size()});
}

void SharedFile::sync() {
  const std::lock_guard lock(mutex_);
  check(MPI_File_sync(file_), "cannot sync the output");
  // Some drivers of MPI-IO pass over a failure here.
  if (!platform::sync_file(descriptor_.get())) fail_errno("cannot write the output");
}

}  // namespace kbzip::mpi

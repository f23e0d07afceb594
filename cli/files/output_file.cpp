#include "cli/files/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>
#include <utility>

#include "base/bytes.hpp"
#include "base/fail.hpp"
#include "cli/display/console.hpp"
#include "cli/files/file_names.hpp"

namespace kbzip::cli {
namespace {

constexpr mode_t kPrivate = S_IRUSR | S_IWUSR;

[[noreturn]] void refuse_output(const std::string& path, int error) {
  if (error == EEXIST) throw Refusal(fmt::format("Output file {} already exists.", path));
  throw Refusal(fmt::format("Can't create output file {}: {}.", path, std::generic_category().message(error)));
}

/// EINVAL means that the file system has nothing to sync.
bool sync_one(int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL; }

bool is_all_zeros(View bytes) { return bytes[0] == 0 && same_bytes(bytes.first(bytes.size() - 1), bytes.subspan(1)); }

bool rename_without_replacing(const char* from, const char* to) {
  if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return true;
  if (errno == EEXIST) return false;
  // NFS lacks that call and has hard links. Some file systems have neither.
  if (link(from, to) == 0) return unlink(from) == 0;
  return errno != EEXIST && std::rename(from, to) == 0;
}

}  // namespace

OutputFile::OutputFile(std::string path, bool replace, Naming naming)
    : path_(std::move(path)), place_(path_), replace_(replace) {
  if (struct stat existing{}; lstat(place_.c_str(), &existing) == 0) {
    if (!replace || S_ISDIR(existing.st_mode)) refuse_output(path_, replace ? EISDIR : EEXIST);
    if (!is_removable(existing)) throw Refusal(fmt::format("Output file {} is not a normal file.", path_));
  } else if (errno != ENOENT) {
    refuse_output(path_, errno);
  }
  if (naming == kNameless)
    file_ = Descriptor(open(folder_of(place_.text()).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kPrivate));
  if (!file_.is_open() || access(path_through_proc(file_).c_str(), F_OK) != 0) {
    pick_temporary_name();
    const int number = open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kPrivate);
    if (number < 0) refuse_output(path_, errno);
    file_ = Descriptor(number);
  }
  sink_.emplace(file_.get(), path_);
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::pick_temporary_name() {
  std::random_device random;
  temporary_ = fmt::format("{}.kbzip-{:08x}{:08x}", folder_of(place_.text()), random(), random());
  watch_.emplace(temporary_);
}

void OutputFile::write(std::span<const std::uint8_t> bytes) {
  constexpr std::size_t kSyncStep = std::size_t{16} << 20U;
  keeps_holes_ ? write_around_holes(bytes) : sink_->write(bytes);
  if ((unsynced_ += bytes.size()) < kSyncStep) return;
  unsynced_ = 0;
  start_syncing();
}

void OutputFile::write_around_holes(View bytes) {
  constexpr size_t kPage = 4 * kKiB;
  const auto page_at = [&](size_t at) { return slice(bytes, at, kPage - (size_ + at) % kPage); };
  for (size_t at = 0; at < bytes.size();) {
    const size_t start = at;
    const bool is_hole = is_all_zeros(page_at(at));
    while (at < bytes.size() && is_all_zeros(page_at(at)) == is_hole) at += page_at(at).size();
    if (is_hole) {
      hole_ += at - start;
      continue;
    }
    if (hole_ != 0 && lseek(file_.get(), static_cast<off_t>(std::exchange(hole_, 0)), SEEK_CUR) < 0)
      fail_errno("cannot write " + path_);
    sink_->write(bytes.subspan(start, at - start));
  }
  size_ += bytes.size();
}

void OutputFile::end_writing() {
  if (hole_ != 0 && ftruncate(file_.get(), static_cast<off_t>(size_)) != 0) fail_errno("cannot write " + path_);
}

void OutputFile::start_syncing() const { sync_file_range(file_.get(), 0, 0, SYNC_FILE_RANGE_WRITE); }

bool OutputFile::take_name() {
  if (temporary_.empty()) {
    // A link cannot replace a file, so that goes by way of a temporary name.
    if (replace_) pick_temporary_name();
    const std::string& name = replace_ ? temporary_ : place_.text();
    if (linkat(AT_FDCWD, path_through_proc(file_).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0)
      return false;
    if (!replace_) return true;
  }
  return replace_ ? std::rename(temporary_.c_str(), place_.c_str()) == 0
                  : rename_without_replacing(temporary_.c_str(), place_.c_str());
}

void OutputFile::sync() const {
  if (!sync_one(file_.get())) fail_errno("cannot write " + path_);
}

void OutputFile::publish() {
  was_nameless_ = temporary_.empty();
  if (!take_name()) refuse_output(path_, errno);
  temporary_.clear();
  watch_.reset();
}

void OutputFile::sync_name() const {
  // It was synced with no links, and without a journal nothing else stores that it now has one.
  if (was_nameless_) sync();
}

void sync_folder(const std::string& folder) {
  // A folder that may be written but not read cannot be synced.
  const Descriptor opened(open(ShortPath(folder).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (opened.is_open() ? !sync_one(opened.get()) : errno != EACCES) fail_errno("cannot sync " + folder);
}

bool sync_file_system(std::span<const int> files) {
  // This also waits for other programs' data, which only many files make up for.
  constexpr size_t kFewestFiles = 16;
  // Others, such as FUSE, may not pass the request on.
  constexpr std::array<u32, 6> kTrusted{EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC,
                                        F2FS_SUPER_MAGIC, TMPFS_MAGIC,     OVERLAYFS_SUPER_MAGIC};
  struct statfs system {};
  if (files.size() < kFewestFiles || fstatfs(files[0], &system) != 0 ||
      std::ranges::count(kTrusted, static_cast<u32>(system.f_type)) == 0)
    return false;
  const auto device_of = [](int file) {
    struct stat status {};
    return fstat(file, &status) == 0 ? std::optional(status.st_dev) : std::nullopt;
  };
  const std::optional<dev_t> device = device_of(files[0]);
  if (!device || !std::ranges::all_of(files, [&](int file) { return device_of(file) == device; })) return false;
  // Before Linux 5.8, it reports no failed write. Asking each file does, and costs no wait.
  if (syncfs(files[0]) != 0) return false;
  for (const int file : files) {
    if (sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WAIT_AFTER) != 0) fail_errno("cannot write");
  }
  return true;
}

}  // namespace kbzip::cli

#include "cli/files/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>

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
bool sync(int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL; }

bool rename_without_replacing(const char* from, const char* to) {
  if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return true;
  if (errno == EEXIST) return false;
  // NFS lacks that call and has hard links. Some file systems have neither.
  if (link(from, to) == 0) return unlink(from) == 0;
  return errno != EEXIST && std::rename(from, to) == 0;
}

}  // namespace

OutputFile::OutputFile(std::string path, bool replace, Naming naming) : path_(std::move(path)), replace_(replace) {
  if (struct stat existing{}; lstat(path_.c_str(), &existing) == 0) {
    if (!replace || S_ISDIR(existing.st_mode)) refuse_output(path_, replace ? EISDIR : EEXIST);
    if (!is_removable(existing)) throw Refusal(fmt::format("Output file {} is not a normal file.", path_));
  } else if (errno != ENOENT) {
    refuse_output(path_, errno);
  }
  if (naming == kNameless)
    file_ = Descriptor(open(folder_of(path_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kPrivate));
  if (!file_.is_open() || access(path_through_proc().c_str(), F_OK) != 0) {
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

std::string OutputFile::path_through_proc() const { return "/proc/self/fd/" + std::to_string(file_.get()); }

void OutputFile::pick_temporary_name() {
  std::random_device random;
  temporary_ = fmt::format("{}.kbzip-{:08x}{:08x}", folder_of(path_), random(), random());
  watch_.emplace(temporary_);
}

void OutputFile::write(std::span<const std::uint8_t> bytes) {
  constexpr std::size_t kSyncStep = std::size_t{16} << 20U;
  sink_->write(bytes);
  if ((unsynced_ += bytes.size()) < kSyncStep) return;
  unsynced_ = 0;
  start_syncing();
}

void OutputFile::start_syncing() const { sync_file_range(file_.get(), 0, 0, SYNC_FILE_RANGE_WRITE); }

bool OutputFile::take_name() {
  if (temporary_.empty()) {
    // A link cannot replace a file, so that goes by way of a temporary name.
    if (replace_) pick_temporary_name();
    const std::string& name = replace_ ? temporary_ : path_;
    if (linkat(AT_FDCWD, path_through_proc().c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) return false;
    if (!replace_) return true;
  }
  return replace_ ? std::rename(temporary_.c_str(), path_.c_str()) == 0
                  : rename_without_replacing(temporary_.c_str(), path_.c_str());
}

void OutputFile::publish() {
  if (!sync(file_.get())) fail_errno("cannot write " + path_);
  const bool was_nameless = temporary_.empty();
  if (!take_name()) refuse_output(path_, errno);
  temporary_.clear();
  watch_.reset();
  // It was synced with no links, and without a journal nothing else stores that it now has one.
  if (was_nameless && !sync(file_.get())) fail_errno("cannot write " + path_);
}

void sync_folder(const std::string& folder) {
  // A folder that may be written but not read cannot be synced.
  const Descriptor opened(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (opened.is_open() ? !sync(opened.get()) : errno != EACCES) fail_errno("cannot sync " + folder);
}

}  // namespace kbzip::cli

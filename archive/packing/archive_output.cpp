#include "archive/packing/archive_output.hpp"

#include <fcntl.h>

#include <filesystem>

#include "base/fail.hpp"

namespace kbzip::folder {
namespace {

std::filesystem::path behind_links(std::filesystem::path path) {
  // The kernel gives up after as many.
  constexpr int kMostLinks = 40;
  for (int links = 0; links < kMostLinks; ++links) {
    std::error_code error;
    const std::filesystem::path target = std::filesystem::read_symlink(path, error);
    if (error) break;
    path = path.parent_path() / target;
  }
  return path;
}

}  // namespace

ArchiveOutput::ArchiveOutput(const ArchiveFile& archive, OldFile old_file)
    : shown_name_(archive.path.empty() ? "the archive" : archive.path),
      old_file_(old_file),
      descriptor_(archive.descriptor) {
  if (descriptor_ >= 0) return;
  if (archive.path.empty()) throw Error(ErrorKind::kInvalidOption, "The archive's name is empty.");
  // This also lets the system refuse a link that another user has planted.
  if (struct stat old{}; stat(archive.path.c_str(), &old) == 0) {
    if (old_file == OldFile::kKeep) throw Error(ErrorKind::kIo, shown_name_ + " already exists");
    if (!S_ISREG(old.st_mode)) throw Error(ErrorKind::kIo, shown_name_ + " is not a normal file");
    old_ = old;
  } else if (errno != ENOENT) {
    fail_errno("cannot create " + shown_name_);
  }
  open_beside(behind_links(archive.path));
}

void ArchiveOutput::open_beside(const std::string& path) {
  const size_t name_start = path.rfind('/') + 1;
  name_ = path.substr(name_start);
  folder_ = platform::open_folder(AT_FDCWD, (path.substr(0, name_start) + ".").c_str(), platform::Links::kFollow);
  if (!folder_.is_open() || !file_.emplace(folder_.get(), old_ ? S_IRUSR | S_IWUSR : DEFFILEMODE).is_open())
    fail_errno("cannot create " + shown_name_);
  descriptor_ = file_->descriptor();
}

std::set<FileIdentity> ArchiveOutput::identities() const {
  std::set<FileIdentity> found;
  if (struct stat status{}; fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode))
    found.insert(identity_of(status));
  if (old_) found.insert(identity_of(*old_));
  return found;
}

void ArchiveOutput::write(View bytes) {
  constexpr u64 kSyncStep = 16 * kMiB;
  DescriptorSink(descriptor_, shown_name_).write(bytes);
  unsynced_ += bytes.size();
  if (!file_ || unsynced_ < kSyncStep) return;
  unsynced_ = 0;
  platform::start_syncing(descriptor_);
}

void ArchiveOutput::publish(Sync sync) {
  if (!file_) return;
  if (old_) {
    // An archive that its owner has closed to others stays so. Under another group, its group's rights would not.
    const bool has_group = fchown(descriptor_, static_cast<uid_t>(-1), old_->st_gid) == 0;
    fchmod(descriptor_, old_->st_mode & (has_group ? ACCESSPERMS : S_IRWXU | S_IRWXO));
  }
  if (sync == Sync::kYes && !platform::sync_file(descriptor_)) fail_errno("cannot write " + shown_name_);
  if (!file_->publish(name_, old_file_)) fail_errno("cannot create " + shown_name_);
  if (sync == Sync::kYes && !(file_->sync_name() && sync_names(folder_.get(), ".")))
    fail_errno("cannot write " + shown_name_);
}

}  // namespace kbzip::folder

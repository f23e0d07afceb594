#include "cli/files/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "base/bytes.hpp"
#include "base/fail.hpp"
#include "base/platform/files.hpp"
#include "cli/display/console.hpp"
#include "cli/files/file_names.hpp"

namespace kbzip::cli {
namespace {

constexpr mode_t kPrivate = S_IRUSR | S_IWUSR;

[[noreturn]] void refuse_output(const std::string& path, int error) {
  if (error == EEXIST) throw Refusal(fmt::format("Output file {} already exists.", path));
  throw Refusal(fmt::format("Can't create output file {}: {}.", path, std::generic_category().message(error)));
}

bool is_all_zeros(View bytes) { return bytes[0] == 0 && same_bytes(bytes.first(bytes.size() - 1), bytes.subspan(1)); }

}  // namespace

OutputFile::OutputFile(std::string path, OldFile old_file, PendingFile::Naming naming)
    : path_(std::move(path)), old_file_(old_file) {
  const ShortPath place(path_);
  if (struct stat existing{}; lstat(place.c_str(), &existing) == 0) {
    if (old_file == OldFile::kKeep) refuse_output(path_, EEXIST);
    if (S_ISDIR(existing.st_mode)) refuse_output(path_, EISDIR);
    if (!is_removable(existing)) throw Refusal(fmt::format("Output file {} is not a normal file.", path_));
  } else if (errno != ENOENT) {
    refuse_output(path_, errno);
  }
  folder_ = platform::open_folder(AT_FDCWD, folder_of(place.text()).c_str(), platform::Links::kFollow);
  if (!folder_.is_open() || !file_.emplace(folder_.get(), kPrivate, naming).is_open()) refuse_output(path_, errno);
  sink_.emplace(descriptor(), path_);
}

std::string OutputFile::temporary_path() const { return folder_of(path_) + file_->hidden_name(); }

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
    if (hole_ != 0 && lseek(descriptor(), static_cast<off_t>(std::exchange(hole_, 0)), SEEK_CUR) < 0)
      fail_errno("cannot write " + path_);
    sink_->write(bytes.subspan(start, at - start));
  }
  size_ += bytes.size();
}

void OutputFile::end_writing() {
  if (hole_ != 0 && ftruncate(descriptor(), static_cast<off_t>(size_)) != 0) fail_errno("cannot write " + path_);
}

void OutputFile::start_syncing() const { platform::start_syncing(descriptor()); }

void OutputFile::sync() const {
  if (!platform::sync_file(descriptor())) fail_errno("cannot write " + path_);
}

void OutputFile::publish() {
  if (!file_->publish(base_name(path_), old_file_)) refuse_output(path_, errno);
}

void OutputFile::sync_name() const {
  if (!file_->sync_name()) fail_errno("cannot write " + path_);
}

void sync_folder(const std::string& folder) {
  if (!sync_names(AT_FDCWD, ShortPath(folder).c_str())) fail_errno("cannot sync " + folder);
}

}  // namespace kbzip::cli

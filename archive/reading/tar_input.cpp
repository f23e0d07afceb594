#include "archive/reading/tar_input.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include "base/fail.hpp"
#include "container/seeker.hpp"
#include "container/tar/header_reader.hpp"
#include "pipeline/session.hpp"

namespace kbzip::folder {
namespace {

/// Nothing unless it is a regular file with a tar's header at `start`.
std::optional<u64> size_of_plain_tar(int descriptor, off_t start) {
  struct stat status {};
  std::array<u8, tar::kBlock> block{};
  const bool is_plain = start >= 0 && fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
                        pread(descriptor, block.data(), block.size(), start) == tar::kBlock &&
                        tar::has_right_checksum(block);
  return is_plain ? std::optional<u64>(status.st_size - start) : std::nullopt;
}

}  // namespace

TarInput::TarInput(int descriptor, const std::string& path, const Options& options, Need need)
    : descriptor_(descriptor),
      start_(lseek(descriptor, 0, SEEK_CUR)),
      options_(options),
      plain_size_(size_of_plain_tar(descriptor, start_)) {
  if (plain_size_) return;
  // Its reads would each start from 0.
  options_.on_work = nullptr;
  const bool has_index = !path.empty() && start_ == 0 && access(index_path(path).c_str(), R_OK) == 0;
  if (need == Need::kPart && has_index && survives([&] { reader_.emplace(path, options_); })) {
    seek_in_reader();
    return;
  }
  if (need == Need::kPart && start_seeking()) return;
  if (start_ >= 0) lseek(descriptor, start_, SEEK_SET);
  stream_ = &own_stream_.emplace(descriptor, path, options);
}

void TarInput::seek_in_reader() { reader_bytes_.emplace(*reader_, tar::ReaderBytes::OnDamage::kGoOn); }

std::optional<u64> TarInput::start_seeking() {
  if (plain_size_ || reader_bytes_) return known_size();
  // The stream's thread must not move the position any more. Nobody asks for the stream again.
  stream_ = nullptr;
  own_stream_.reset();
  if (start_ < 0 || lseek(descriptor_, start_, SEEK_SET) < 0) return std::nullopt;
  Source& source = source_.emplace(descriptor_);
  if (!source.size() || !has_starting_places(source)) return std::nullopt;
  reader_.emplace(source, options_);
  seek_in_reader();
  return known_size();
}

/// Only after damage, since it reads the whole archive.
bool TarInput::start_repairing() {
  if (repaired_ || !source_ || !source_->size()) return false;
  parity::RepairedSource& repaired = repaired_.emplace(*source_, Budget(options_));
  if (repaired.repaired_size() == 0 || !has_starting_places(repaired)) return false;
  reader_.emplace(repaired, options_);
  seek_in_reader();
  return true;
}

u64 TarInput::known_size() const {
  return plain_size_ ? *plain_size_ : reader_bytes_ ? reader_->size() : streamed_end_;
}

View TarInput::from_stream(u64 offset, u64 most) {
  while (offset >= streamed_end_) {
    streamed_ = stream_->next();
    streamed_end_ += streamed_.size();
    if (streamed_.empty()) return {};
  }
  return slice(streamed_.last(streamed_end_ - offset), 0, most);
}

View TarInput::from_file(u64 offset, u64 most) {
  if (offset >= known_size()) return {};
  report(options_.progress, {offset, offset});
  report(options_.on_work, {offset, offset});
  buffer_.resize(std::min<u64>(most, kMiB));
  const ssize_t count = pread(descriptor_, buffer_.data(), buffer_.size(), static_cast<off_t>(start_ + offset));
  if (count < 0) fail_errno("cannot read the tar");
  return View(buffer_).first(count);
}

View TarInput::some_at(u64 offset, u64 most) {
  if (plain_size_) return from_file(offset, most);
  try {
    if (stream_ != nullptr) return from_stream(offset, most);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged || !(start_seeking() || start_repairing())) throw;
    damage_ = std::current_exception();
  }
  require(reader_bytes_.has_value(), "nothing after the damage can be read");
  try {
    return reader_bytes_->some_at(offset, most);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged || !start_repairing()) throw;
    return reader_bytes_->some_at(offset, most);
  }
}

u64 TarInput::finish() {
  const bool streams = stream_ != nullptr;
  while (streams && !stream_->next().empty()) {
  }
  if (damage_) std::rethrow_exception(damage_);
  return streams ? stream_->repaired_size() : repaired_ ? repaired_->repaired_size() : 0;
}

}  // namespace kbzip::folder

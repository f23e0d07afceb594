#include "archive/tar_input.hpp"

#include <unistd.h>

#include "base/fail.hpp"
#include "container/seeker.hpp"
#include "model/split/tar/tar_header.hpp"

namespace kbzip::folder {

using tar::kBlock;

TarInput::TarInput(int descriptor, const std::string& path, const Options& options, Need need)
    : descriptor_(descriptor), start_(lseek(descriptor, 0, SEEK_CUR)), options_(options) {
  // Its reads would each start from 0.
  options_.on_work = nullptr;
  const bool has_index = !path.empty() && start_ == 0 && access(index_path(path).c_str(), R_OK) == 0;
  if (need == Need::kPart && has_index && survives([&] { reader_ = &own_reader_.emplace(path, options_); })) return;
  if (need == Need::kPart && start_seeking()) return;
  if (start_ >= 0) lseek(descriptor, start_, SEEK_SET);
  stream_ = &own_stream_.emplace(descriptor, path, options);
}

bool TarInput::start_seeking() {
  if (start_ < 0 || lseek(descriptor_, start_, SEEK_SET) < 0) return false;
  Source& source = source_.emplace(descriptor_);
  if (!source.size() || !has_starting_places(source)) return false;
  reader_ = &own_reader_.emplace(source, options_);
  stream_ = nullptr;
  own_stream_.reset();
  return true;
}

/// Only after damage, since it reads the whole archive.
bool TarInput::start_repairing() {
  if (repaired_ || !source_ || !source_->size()) return false;
  parity::RepairedSource& repaired = repaired_.emplace(*source_, Budget(options_));
  if (repaired.repaired_size() == 0 || !has_starting_places(repaired)) return false;
  reader_ = &own_reader_.emplace(repaired, options_);
  stream_ = nullptr;
  return true;
}

View TarInput::next(u64 needed) {
  constexpr u64 kLongestRead = 4 * kMiB;
  try {
    if (stream_ != nullptr) {
      const View bytes = stream_->next();
      position_ += bytes.size();
      return bytes;
    }
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged || !(start_seeking() || start_repairing())) throw;
    damage_ = std::current_exception();
  }
  buffer_.resize(std::min(needed, kLongestRead));
  const auto read = [&] { buffer_.resize(reader_->read(position_, buffer_)); };
  try {
    read();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged || !start_repairing()) throw;
    read();
  }
  position_ += buffer_.size();
  return buffer_;
}

bool TarInput::is_readable(u64 block) const {
  return block * kBlock >= reader_->size() ||
         survives([&] { static_cast<void>(reader_->read(block * kBlock, kBlock)); });
}

void TarInput::seek_header() {
  u64 block = position_ / kBlock + 1;
  while (block * kBlock < reader_->size()) {
    if (is_readable(block)) {
      if (tar::is_header(reader_->read(block * kBlock, kBlock))) break;
      ++block;
      continue;
    }
    // Each failed read decodes anew, so the end of the damage is found by doubling and then halving.
    u64 step = 1;
    for (; !is_readable(block + step); step *= 2) block += step;
    for (; step > 1; step /= 2) block += is_readable(block + step / 2) ? 0 : step / 2;
    ++block;
  }
  seek(block * kBlock);
}

u64 TarInput::finish() {
  while (stream_ != nullptr && !stream_->next().empty()) {
  }
  if (damage_) std::rethrow_exception(damage_);
  return stream_ != nullptr ? stream_->repaired_size() : repaired_ ? repaired_->repaired_size() : 0;
}

}  // namespace kbzip::folder

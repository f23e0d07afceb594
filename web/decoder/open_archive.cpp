#include "web/decoder/open_archive.hpp"

#include "container/seeker.hpp"
#include "kbzip/error.hpp"

namespace kbzip::web {

OpenArchive::OpenArchive(const std::string& path, Options options) : options_(std::move(options)), file_(path) {
  options_.reads_intact_start = true;
  // Damage to its framing would leave only its start to be read.
  const bool is_framed = has_starting_places(file_);
  if (is_framed || !start_repairing()) read_from(file_);
}

void OpenArchive::read_from(Source& source) {
  bytes_.reset();
  bytes_.emplace(reader_.emplace(source, options_), tar::ReaderBytes::OnDamage::kGoOn);
}

/// Only after damage, since it reads the whole archive.
bool OpenArchive::start_repairing() {
  if (repaired_ || repaired_.emplace(file_, Budget(options_)).repaired_size() == 0) return false;
  read_from(*repaired_);
  return true;
}

View OpenArchive::some_at(u64 offset, u64 most) {
  try {
    return bytes_->some_at(offset, most);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged || !start_repairing()) throw;
    return bytes_->some_at(offset, most);
  }
}

}  // namespace kbzip::web

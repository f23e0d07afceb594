// This runs in the C locale. In any other, libarchive would convert and normalise names, and so change them. Here it
// warns that it cannot, and leaves their bytes as they are.
#include "archive/tar_reader.hpp"

#include <charconv>
#include "model/split/tar/tar_header.hpp"

namespace kbzip::folder {

using tar::kBlock;

namespace {

/// Both tars write odd bytes of an attribute's name as %XX, and libarchive leaves them so when it reads.
void decode_attribute_names(archive_entry* entry) {
  Attributes decoded;
  for (const auto& [stored, value] : attributes_of(entry)) {
    std::string name = stored;
    for (size_t at = name.find('%'); at != std::string::npos && at + 3 <= name.size(); at = name.find('%', at + 1)) {
      u8 byte = 0;
      const char* const end = name.data() + at + 3;
      if (std::from_chars(&name[at + 1], end, byte, 16).ptr == end) name.replace(at, 3, 1, static_cast<char>(byte));
    }
    decoded[name] = value;
  }
  set_attributes(entry, decoded);
}

}  // namespace

std::vector<ByteRange> stored_ranges(archive_entry* entry) {
  if (archive_entry_sparse_reset(entry) == 0) return {{0, static_cast<u64>(archive_entry_size(entry))}};
  std::vector<ByteRange> ranges;
  la_int64_t offset = 0;
  la_int64_t length = 0;
  while (archive_entry_sparse_next(entry, &offset, &length) == ARCHIVE_OK)
    ranges.push_back({static_cast<u64>(offset), static_cast<u64>(length)});
  return ranges;
}

la_ssize_t TarReader::feed(const void** bytes) noexcept try {
  const u64 position = input_.position();
  const u64 data_end = data_.offset + data_.length;
  const View next = input_.next(position < data_end ? data_end - position : kBlock - position % kBlock);
  *bytes = next.data();
  return static_cast<la_ssize_t>(next.size());
} catch (...) {
  failure_ = std::current_exception();
  return -1;
}

int TarReader::open() {
  reader_ = owned(archive_read_new());
  start_ = input_.position();
  archive_read_support_format_tar(reader_.get());
  archive_read_support_format_empty(reader_.get());
  const auto feed = [](archive* /*reader*/, void* self, const void** bytes) {
    return static_cast<TarReader*>(self)->feed(bytes);
  };
  const auto skip = [](archive* /*reader*/, void* self, la_int64_t count) -> la_int64_t {
    TarInput& input = static_cast<TarReader*>(self)->input_;
    const u64 before = input.position();
    if (input.can_seek()) input.seek(before + count);
    return static_cast<la_int64_t>(input.position() - before);
  };
  const int result = archive_read_open2(reader_.get(), this, nullptr, feed, skip, nullptr);
  if (result != ARCHIVE_OK && !failure_ && start_ == 0)
    throw Error(ErrorKind::kUnknownFormat, "not a tar archive, compressed or plain");
  return result;
}

std::string TarReader::take_damage() {
  if (!failure_) {
    // The archive is sound, so the tar itself is cut short.
    has_ended_ = true;
    return error_of(reader_);
  }
  try {
    std::rethrow_exception(std::exchange(failure_, nullptr));
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged) throw;
    has_ended_ = !input_.can_seek();
    return error.what() + std::string(has_ended_ ? "; nothing after it can be read" : "");
  }
}

int TarReader::read_header() {
  if (!reader_ && open() != ARCHIVE_OK) return ARCHIVE_FATAL;
  int result = archive_read_next_header(reader_.get(), &entry_);
  if (result == ARCHIVE_RETRY) complain_(Trouble::kDamage, "a header of the tar is damaged; skipping to the next");
  while (result == ARCHIVE_RETRY) result = archive_read_next_header(reader_.get(), &entry_);
  if (result == ARCHIVE_WARN && error_of(reader_).find("can't be converted") == std::string::npos)
    complain_(Trouble::kWarning, path_of(entry_) + ": " + error_of(reader_));
  return failure_ ? ARCHIVE_FATAL : result;
}

void TarReader::check_the_rest() {
  try {
    if (const u64 size = input_.finish())
      complain_(
          Trouble::kWarning,
          std::to_string(size) + " damaged bytes were repaired as they were read; kbzip --repair mends the archive");
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged) throw;
    complain_(Trouble::kDamage, error.what());
  }
}

archive_entry* TarReader::next() {
  while (!has_ended_) {
    const int result = read_header();
    if (result == ARCHIVE_EOF) {
      check_the_rest();
      break;
    }
    if (result >= ARCHIVE_WARN) {
      data_ = {start_ + archive_filter_bytes(reader_.get(), 0), 0};
      for (const ByteRange range : stored_ranges(entry_)) data_.length += range.length;
      decode_attribute_names(entry_);
      return entry_;
    }
    const std::string cause = take_damage();
    const u64 position = input_.position();
    const u64 next_header = data_.offset + divide_up(data_.length, kBlock) * kBlock;
    if (has_ended_ || position >= next_header)
      complain_(Trouble::kDamage, "members are lost at byte " + std::to_string(position) + " of the tar: " + cause);
    if (has_ended_) break;
    position < next_header ? input_.seek(next_header) : input_.seek_header();
    // A damaged end cannot be passed.
    has_ended_ = input_.position() == position;
    reader_.reset();
  }
  has_ended_ = true;
  return nullptr;
}

bool TarReader::read_data(const Take& take) {
  for (;;) {
    const void* bytes = nullptr;
    size_t size = 0;
    la_int64_t offset = 0;
    const int result = archive_read_data_block(reader_.get(), &bytes, &size, &offset);
    if (result == ARCHIVE_EOF) return true;
    if (result < ARCHIVE_WARN) break;
    take(offset, {static_cast<const u8*>(bytes), size});
  }
  // All but its padding may be there.
  const bool is_whole = failure_ && input_.position() >= data_.offset + data_.length;
  if (is_whole) return true;
  complain_(Trouble::kDamage, path_of(entry_) + " is damaged: " + take_damage());
  if (!has_ended_) input_.seek(data_.offset + divide_up(data_.length, kBlock) * kBlock);
  reader_.reset();
  return false;
}

bool TarReader::copy_data(Sink& out) {
  static constexpr std::array<u8, 16 * kKiB> kZeros{};
  const u64 size = archive_entry_size(entry_);
  u64 done = 0;
  const auto take = [&](u64 offset, View bytes) {
    for (; done < offset; done += kZeros.size()) out.write(slice(View(kZeros), 0, offset - done));
    out.write(bytes);
    done = offset + bytes.size();
  };
  if (!read_data(take)) return false;
  take(size, {});
  return true;
}

}  // namespace kbzip::folder

#include "archive/tar_source.hpp"

#include <algorithm>
#include "kbzip/error.hpp"
#include "model/split/tar/tar_header.hpp"

namespace kbzip::folder {
namespace {

// It stays in the cache between reading and copying.
constexpr size_t kReadSize = 128 * kKiB;

la_ssize_t append(archive* /*writer*/, void* pending, const void* bytes, size_t size) try {
  static_cast<Bytes*>(pending)->append({static_cast<const u8*>(bytes), size});
  return static_cast<la_ssize_t>(size);
} catch (const std::bad_alloc&) {
  return -1;
}

/// libarchive converts names from the thread's locale. In this one, UTF-8 stays as it is, and any other name is stored
/// as marked bytes, whatever the user's locale is.
class LocaleScope {
 public:
  explicit LocaleScope(locale_t locale) : outer_(uselocale(locale)) {}
  ~LocaleScope() { uselocale(outer_); }
  LocaleScope(const LocaleScope&) = delete;
  LocaleScope& operator=(const LocaleScope&) = delete;

 private:
  locale_t outer_;
};

}  // namespace

TarSource::TarSource(const Members& members, std::span<const u32> order, const TarSettings& settings)
    : members_(members),
      order_(order),
      settings_(settings),
      utf8_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)),
      buffer_(kReadSize),
      disk_(owned(archive_read_disk_new())),
      writer_(owned(archive_write_new())) {
  if (settings.names_owners) archive_read_disk_set_standard_lookup(disk_.get());
  archive_write_set_format_pax(writer_.get());
  // GNU tar warns of libarchive's own form.
  archive_write_set_format_option(writer_.get(), "pax", "xattrheader", "SCHILY");
  archive_write_set_bytes_per_block(writer_.get(), 0);
  if (archive_write_open(writer_.get(), &pending_, nullptr, append, nullptr) != ARCHIVE_OK)
    throw Error(ErrorKind::kIo, error_of(writer_));
}

TarSource::~TarSource() {
  // Otherwise it would fill up a member that is unfinished.
  if (!is_closed_) archive_write_fail(writer_.get());
  if (utf8_ != nullptr) freelocale(utf8_);
}

size_t TarSource::read(MutableView buffer) {
  const LocaleScope scope(utf8_);
  size_t done = 0;
  while (done < buffer.size() && (taken_ < pending_.size() || write_more())) {
    const View part = slice(View(pending_), taken_, buffer.size() - done);
    std::ranges::copy(part, &buffer[done]);
    taken_ += part.size();
    done += part.size();
  }
  return done;
}

bool TarSource::write_more() {
  if (is_closed_) return false;
  pending_.clear();
  taken_ = 0;
  la_ssize_t result = ARCHIVE_OK;
  if (const View data = file_ ? file_->read(buffer_) : View(); !data.empty()) {
    result = archive_write_data(writer_.get(), data.data(), data.size());
  } else if (file_) {
    file_->finish();
    file_.reset();
    result = archive_write_finish_entry(writer_.get());
  } else if (!order_.empty()) {
    begin_member(members_[order_.front()]);
    order_ = order_.subspan(1);
  } else {
    result = archive_write_close(writer_.get());
    is_closed_ = true;
  }
  if (result < ARCHIVE_WARN) throw Error(ErrorKind::kIo, error_of(writer_));
  return true;
}

u64 TarSource::written() const { return archive_filter_bytes(writer_.get(), 0); }

/// libarchive cuts the long name of a sparse file short, unless it is ASCII. So it gets such a name of the same length,
/// and the true one is put into its records afterwards.
int TarSource::write_header(archive_entry* entry) {
  const std::string name = path_of(entry);
  if (archive_entry_sparse_count(entry) == 0 || name.size() < tar::kName.length)
    return archive_write_header(writer_.get(), entry);
  std::string stand_in = name;
  std::ranges::replace_if(
      stand_in, [](u8 byte) { return byte > INT8_MAX; }, '_');
  const Entry renamed = owned(archive_entry_clone(entry));
  archive_entry_copy_pathname(renamed.get(), stand_in.c_str());
  const int result = archive_write_header(writer_.get(), renamed.get());
  for (const std::string key : {" path=", " GNU.sparse.name="}) {
    const size_t record = as_text(pending_).find(key + stand_in + "\n", tar::kBlock);
    if (record != std::string_view::npos) std::ranges::copy(name, &pending_[record + key.size()]);
  }
  return result;
}

void TarSource::begin_member(const Member& member) {
  MemberFile& file = file_.emplace(member, disk_, settings_.complain);
  if (!file.is_open()) return file_.reset();
  const struct stat& status = file.status();
  if (!S_ISDIR(status.st_mode) && status.st_nlink > 1) {
    const auto [first, is_first] = first_names_.try_emplace({status.st_dev, status.st_ino}, &member);
    if (!is_first) {
      archive_entry_copy_symlink(file.entry(), nullptr);
      archive_entry_copy_hardlink(file.entry(), std::string(first->second->name()).c_str());
      archive_entry_set_size(file.entry(), 0);
    }
  }
  const u64 start = written();
  // It warns of each name that is not UTF-8.
  const int result = write_header(file.entry());
  if (result == ARCHIVE_FATAL) throw Error(ErrorKind::kIo, member.source + ": " + error_of(writer_));
  if (result < ARCHIVE_WARN) {
    settings_.complain(Trouble::kFailure, member.source + ": " + error_of(writer_));
    return file_.reset();
  }
  recent_members_.push_back({start, static_cast<u64>(archive_entry_size(file.entry()))});
  if (settings_.on_member) settings_.on_member(file.entry());
}

size_t TarSource::whole_members_in(ByteRange window) {
  const u64 end = window.offset + window.length;
  while (recent_members_.size() > 1 && recent_members_[1].offset <= end) recent_members_.pop_front();
  if (recent_members_.empty() || recent_members_.front().offset <= window.offset) return window.length;
  const ByteRange last = recent_members_.front();
  const size_t length = last.offset - window.offset;
  // A member that no window holds is cut anyway, so it is not worth a short one.
  return last.length < window.length || length >= window.length / 2 ? length : window.length;
}

}  // namespace kbzip::folder

#include "archive/packing/tar_source.hpp"

#include "container/tar/header_writer.hpp"

namespace kbzip::folder {

size_t TarSource::read(MutableView buffer) {
  size_t done = 0;
  while (done < buffer.size()) {
    const View pending = slice(View(pending_), taken_, buffer.size() - done);
    std::ranges::copy(pending, &buffer[done]);
    taken_ += pending.size();
    const size_t count = pending.empty() && file_ ? file_->read(buffer.subspan(done)) : pending.size();
    done += count;
    position_ += count;
    if (count == 0 && !move_on()) break;
  }
  return done;
}

bool TarSource::move_on() {
  if (is_closed_) return false;
  pending_.clear();
  taken_ = 0;
  const auto add_zeros = [&](size_t count) { std::fill_n(pending_.extend(count), count, 0); };
  if (file_) {
    file_->finish();
    file_.reset();
    add_zeros(tar::padded(position_) - position_);
  } else if (!order_.empty()) {
    begin_member(listing_[order_.front()]);
    order_ = order_.subspan(1);
  } else {
    add_zeros(tar::kEndSize);
    is_closed_ = true;
  }
  return true;
}

bool TarSource::has_stored(const struct stat& status, std::string_view name) const {
  if (named_files_.empty()) return false;
  const auto named = named_files_.find(NameKey(name));
  return named != named_files_.end() && named->second == identity_of(status);
}

void TarSource::link_to_first_name(MemberFile& file, std::string_view name) {
  // A first name that a later member takes leads to that one's bytes.
  if (!named_files_.empty()) {
    if (const auto taken = named_files_.extract(NameKey(name))) first_names_.erase(taken.mapped());
  }
  const struct stat& status = file.status();
  const bool may_come_again = status.st_nlink > 1 || (settings_.follows_links && S_ISREG(status.st_mode));
  if (S_ISDIR(status.st_mode) || !may_come_again) return;
  const auto [first, is_first] = first_names_.try_emplace(identity_of(status), name);
  if (!is_first) return file.become_hard_link(first->second);
  named_files_.emplace(name, identity_of(status));
}

void TarSource::begin_member(const ListedFile& listed) {
  MemberFile& file = file_.emplace(listed, settings_, owners_, complaints_);
  // A second copy under the first name would part it from its hard links.
  if (!file.is_open() || has_stored(file.status(), listed.name())) return file_.reset();
  link_to_first_name(file, listed.name());
  tar::write_headers(file.record(), pending_);
  recent_members_.push_back({position_, file.record().size});
  ++member_count_;
  if (settings_.on_member) settings_.on_member(file.record());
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

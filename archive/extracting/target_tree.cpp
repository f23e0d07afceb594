#include "archive/extracting/target_tree.hpp"

#include <fcntl.h>

#include <filesystem>

#include "base/platform/files.hpp"
#include "base/temporaries.hpp"

namespace kbzip::folder {
namespace {

bool is_within(const Place& place, const Place& folder) {
  return place.starts_with(folder) && (place.size() == folder.size() || place[folder.size()] == '/');
}

}  // namespace

void TargetTree::leave() {
  current_place_.clear();
  current_ = Descriptor();
}

void TargetTree::open_up(int parent, const std::string& name, const struct stat& status, const Place& folder) {
  if ((status.st_mode & S_IRWXU) == S_IRWXU || geteuid() == 0 || status.st_uid != geteuid()) return;
  const mode_t mode = status.st_mode & ALLPERMS;
  if (fchmodat(parent, name.c_str(), mode | S_IRWXU, 0) == 0) opened_up_.emplace(folder, mode);
}

Descriptor TargetTree::step(int parent, const Place& folder, Missing missing) {
  const auto waiting = waiting_.find(folder);
  std::string name = waiting == waiting_.end() ? last_part_of(folder) : waiting->second.hidden_name;
  struct stat status {};
  if (fstatat(parent, name.c_str(), &status, AT_SYMLINK_NOFOLLOW) != 0) {
    if (errno != ENOENT || missing == Missing::kFail) return Descriptor();
    // Another extraction may be making it too.
    if (mkdirat(parent, name.c_str(), ACCESSPERMS) != 0 && errno != EEXIST) return Descriptor();
    made_.insert(folder);
  } else if (S_ISDIR(status.st_mode)) {
    open_up(parent, name, status, folder);
  } else if (missing == Missing::kMake && obstacles_ == Obstacles::kWait) {
    name = make_temporary_name();
    if (mkdirat(parent, name.c_str(), ACCESSPERMS) != 0) return Descriptor();
    waiting_[folder].hidden_name = name;
    made_.insert(folder);
  }
  return platform::open_folder(parent, name.c_str(), platform::Links::kRefuse);
}

int TargetTree::enter(const Place& folder, Missing missing) {
  if (!current_place_.empty() && !is_within(folder, current_place_)) leave();
  while (current_place_.size() < folder.size()) {
    Place deeper = folder.substr(0, folder.find('/', current_place_.size() + 1));
    Descriptor next = step(current_.is_open() ? current_.get() : root(), deeper, missing);
    if (!next.is_open()) return -1;
    current_ = std::move(next);
    current_place_ = std::move(deeper);
  }
  return current_.is_open() ? current_.get() : root();
}

bool TargetTree::make_folder(const Place& folder, mode_t mode) {
  struct stat status {};
  if (folder.empty()) {
    if (fstat(root(), &status) == 0) open_up(root(), ".", status, folder);
    return true;
  }
  const int parent = enter(parent_of(folder), Missing::kMake);
  if (parent < 0) return false;
  const std::string name = last_part_of(folder);
  if (fstatat(parent, name.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0) {
    if (S_ISDIR(status.st_mode)) return true;
    if (unlinkat(parent, name.c_str(), 0) != 0) return false;
  }
  if (const auto waiting = waiting_.find(folder); waiting != waiting_.end()) {
    if (renameat(parent, waiting->second.hidden_name.c_str(), parent, name.c_str()) != 0) return false;
    // They wait on if a folder further up does.
    const std::vector<std::string> members = std::move(waiting->second.members);
    waiting_.erase(waiting);
    for (const std::string& member : members) note_member(member);
    return true;
  }
  made_.insert(folder);
  return mkdirat(parent, name.c_str(), mode) == 0 || errno == EEXIST;
}

bool TargetTree::remove_folder(int parent, const Place& folder) {
  if (unlinkat(parent, last_part_of(folder).c_str(), AT_REMOVEDIR) != 0) return false;
  made_.erase(folder);
  opened_up_.erase(folder);
  return true;
}

void TargetTree::note_member(const std::string& member) {
  for (Place folder = current_place_; !waiting_.empty() && !folder.empty(); folder = parent_of(folder)) {
    const auto waiting = waiting_.find(folder);
    if (waiting != waiting_.end()) return waiting->second.members.push_back(member);
  }
}

std::vector<std::pair<std::string, Place>> TargetTree::drop_waiting_folders() {
  std::vector<std::pair<std::string, Place>> dropped;
  while (!waiting_.empty()) {
    const auto deepest = std::prev(waiting_.end());
    const auto& [folder, waiting] = *deepest;
    const int parent = enter(parent_of(folder), Missing::kFail);
    std::error_code ignored;
    if (parent >= 0) std::filesystem::remove_all(platform::path_of(parent) + "/" + waiting.hidden_name, ignored);
    for (const std::string& member : waiting.members) dropped.emplace_back(member, folder);
    waiting_.erase(deepest);
  }
  leave();
  return dropped;
}

}  // namespace kbzip::folder

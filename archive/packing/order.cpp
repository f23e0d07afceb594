// Writing into a folder changes its time, and each tar has its own way of putting that right:
//
// - GNU tar sets a folder's time when the archive leaves that folder. It makes links that lead afar at the very end,
//   and holds back a folder's time until then only if such a link came while it was in that folder.
// - bsdtar sets it at the end if the folder's own member created it, and otherwise at once. Only then does it also set
//   the mode, unless it is given -p.
//
// So a folder comes after all that is in it, with two exceptions. One that holds such links comes first, with them. And
// one that shuts out more users than its parent comes first and keeps its entries together, so that they are never
// open.
#include "archive/packing/order.hpp"

#include <sys/stat.h>

#include <algorithm>

namespace kbzip::folder {
namespace {

bool is_inside(std::string_view name, std::string_view folder) {
  if (folder == ".") return name != ".";
  return name.size() > folder.size() && name[folder.size()] == '/' && name.starts_with(folder);
}

class Orderer {
 public:
  Orderer(const Listing& members, std::span<const u32> ranks)
      : members_(members), ranks_(ranks), parents_(members.size(), kNone), ends_(members.size()) {
    for (u32 i = 0; i < members.size(); ++i) {
      u32 parent = i - 1;
      while (parent != kNone && !(is_folder(parent) && is_inside(members[i].name(), members[parent].name())))
        parent = parents_[parent];
      parents_[i] = parent;
      ends_[i] = i + 1;
    }
    for (u32 i = members.size(); i-- > 0;) {
      if (parents_[i] != kNone) ends_[parents_[i]] = std::max(ends_[parents_[i]], ends_[i]);
    }
  }

  std::vector<u32> run() {
    order_.reserve(members_.size());
    add_range(0, members_.size());
    return std::move(order_);
  }

 private:
  static constexpr u32 kNone = UINT32_MAX;

  [[nodiscard]] bool is_folder(u32 i) const { return S_ISDIR(members_[i].mode); }

  [[nodiscard]] bool stays_together(u32 i) const {
    constexpr u16 kUsualMode = 0755;
    const u16 outer_mode = parents_[i] == kNone ? kUsualMode : members_[parents_[i]].mode;
    const bool holds_all = i == 0 && ends_[i] == members_.size();
    return is_folder(i) && (holds_all || (outer_mode & ~members_[i].mode & ACCESSPERMS) != 0);
  }

  /// The links that lead afar, and the folders on the way to them. They leave `loose`.
  void add_far_links(u32 begin, std::vector<u32>& loose) {
    std::set<u32> early;
    for (const u32 link : loose) {
      if (!members_[link].links_afar) continue;
      for (u32 i = link; i != kNone && i >= begin && early.insert(i).second;) i = parents_[i];
    }
    order_.insert(order_.end(), early.begin(), early.end());
    std::erase_if(loose, [&](u32 i) { return early.contains(i); });
  }

  void add_range(u32 begin, u32 end) {
    std::vector<u32> loose;
    std::vector<u32> kept_together;
    for (u32 i = begin; i < end; i = stays_together(i) ? ends_[i] : i + 1)
      (stays_together(i) ? kept_together : loose).push_back(i);
    add_far_links(begin, loose);
    const auto folders = std::stable_partition(loose.begin(), loose.end(), [&](u32 i) { return !is_folder(i); });
    std::ranges::sort(loose.begin(), folders, {}, [&](u32 i) { return ranks_[i]; });
    order_.insert(order_.end(), loose.begin(), folders);
    for (const u32 folder : kept_together) {
      order_.push_back(folder);
      add_range(folder + 1, ends_[folder]);
    }
    order_.insert(order_.end(), loose.rbegin(), std::make_reverse_iterator(folders));
  }

  const Listing& members_;
  std::span<const u32> ranks_;
  std::vector<u32> parents_;
  std::vector<u32> ends_;  // Where what is below each member ends.
  std::vector<u32> order_;
};

}  // namespace

std::vector<u32> order_members(const Listing& members, std::span<const u32> ranks) {
  return Orderer(members, ranks).run();
}

}  // namespace kbzip::folder

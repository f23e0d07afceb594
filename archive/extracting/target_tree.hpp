#pragma once

#include <sys/stat.h>

#include <map>
#include <set>
#include <span>

#include "archive/complaint.hpp"
#include "base/descriptor.hpp"

namespace kbzip::folder {

/// A path below the target, with single slashes and no dots. Empty for the target itself.
using Place = std::string;

inline Place parent_of(const Place& place) {
  const std::size_t slash = place.rfind('/');
  return slash == Place::npos ? "" : place.substr(0, slash);
}
inline std::string last_part_of(const Place& place) { return place.substr(place.rfind('/') + 1); }

/// The folders below a target. It opens each from the one above and follows no link, so nothing outside is reached,
/// and a path may have any length. Calls that fail set errno.
///
/// A folder's own member may come after its files. Where a link or a file is in such a folder's way, its files wait in
/// a hidden folder, which takes that place only if the member comes. So the order of members changes nothing.
class TargetTree {
 public:
  enum class Missing { kMake, kFail };
  enum class Obstacles { kWait, kFail };

  TargetTree(Descriptor root, Obstacles obstacles) : root_(std::move(root)), obstacles_(obstacles) {}
  ~TargetTree() { drop_waiting_folders(); }
  TargetTree(const TargetTree&) = delete;
  TargetTree& operator=(const TargetTree&) = delete;

  [[nodiscard]] int root() const { return root_.get(); }

  /// A descriptor that is good until the next call, or -1.
  int enter(const Place& folder, Missing missing);

  /// For a folder's own member. Whatever else has its name gives way.
  bool make_folder(const Place& folder, mode_t mode);

  /// Removes an empty folder whose name a member of another type is to take. `parent` is from `enter`.
  bool remove_folder(int parent, const Place& folder);

  [[nodiscard]] bool has_made(const Place& folder) const { return made_.contains(folder); }

  /// Notes that `member` has been written into the folder that was entered last.
  void note_member(const std::string& member);

  /// Removes the folders that have waited in vain. Returns each of their members, with the place that was in its way.
  std::vector<std::pair<std::string, Place>> drop_waiting_folders();

  /// The user's own folders that were closed to them, with the modes that they had.
  [[nodiscard]] const std::map<Place, mode_t>& opened_up() const { return opened_up_; }

 private:
  struct Waiting {
    std::string hidden_name;
    std::vector<std::string> members;
  };

  Descriptor step(int parent, const Place& folder, Missing missing);
  void open_up(int parent, const std::string& name, const struct stat& status, const Place& folder);
  void leave();

  Descriptor root_;
  Obstacles obstacles_;
  Place current_place_;
  Descriptor current_;  // Not open at the root.
  std::map<Place, Waiting> waiting_;
  std::set<Place> made_;
  std::map<Place, mode_t> opened_up_;
};

}  // namespace kbzip::folder

#pragma once

#include <sys/stat.h>

#include "archive/complaint.hpp"
#include "archive/owners.hpp"
#include "base/platform/attributes.hpp"

namespace kbzip::folder {

/// Gives what has been extracted the owner, attributes, mode and time that its member states.
class Restorer {
 public:
  /// `root` is the folder that is extracted into.
  Restorer(const ExtractSettings& settings, int root, Complaints& complaints);

  /// The mode to create it with, which shuts others out until its owner and its rights are settled.
  [[nodiscard]] mode_t first_mode(const TarEntry& entry) const;

  /// For an open file or folder.
  void restore(const TarEntry& entry, int descriptor);
  /// For a link, a pipe or a device, which cannot be opened.
  void restore(const TarEntry& entry, int folder, const std::string& name);

 private:
  /// Calls `change` with the numbers of the user and the group.
  void restore_owner(const TarEntry& entry, const std::function<int(uid_t, gid_t)>& change);
  void restore_attributes(const TarEntry& entry, const platform::Attributes& attributes);
  void restore_access_list(const TarEntry& entry, const platform::Attributes& attributes, const char* name,
                           const std::string& text);
  void restore_access_lists(const TarEntry& entry, const platform::Attributes& attributes);
  mode_t last_mode(const TarEntry& entry, const struct stat& now);
  void check(bool has_worked, const TarEntry& entry, const std::string& what);

  bool restores_permissions_;
  bool restores_owners_;
  bool root_hands_down_a_list_;
  mode_t umask_;
  Owners owners_;
  Complaints& complaints_;
};

}  // namespace kbzip::folder
